package report

import (
	"context"
	"encoding/json"
	"html"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"
)

// probe uses the page as a reader would, and leaves what it saw in the title.
const probe = `<script>
(async () => {
  const element = (id) => document.getElementById(id), picture = () => element("sky").toDataURL();
  const changes = async (act) => { const before = picture(); await act(); return picture() !== before; };
  const slide = (id, value) => { element(id).value = value; element(id).dispatchEvent(new Event("input")); };
  const saved = new Promise((resolve) => { HTMLAnchorElement.prototype.click = function () { resolve(this); }; });
  const works = {
    slider: await changes(() => slide("time", 1)),
    zoom: await changes(() => slide("zoom", -0.3)),
    side: await changes(() => element("side").click()),
    play: await changes(() => { element("play").click(); return new Promise((resolve) => setTimeout(resolve, 500)); }),
  };
  element("play").click();
  document.querySelector("#figure-orbits [data-format=png]").click();
  const link = await saved;
  works.png = link.download === "orbits.png" && link.href.startsWith("data:image/png") && link.href.length > 10000;
  document.title = JSON.stringify({
    works, errors, requests: performance.getEntriesByType("resource").length, injected: document.querySelectorAll("#injected").length,
    legend: [...document.querySelectorAll("#figure-orbits text")].map((text) => text.textContent).join("\n"),
    config: document.querySelector("pre").textContent,
  });
})();
</script></body>`

func chromium(t *testing.T) string {
	for _, name := range []string{"chromium", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	t.Skip("Chromium is not installed")
	return ""
}

func TestPageInABrowser(t *testing.T) {
	browser := chromium(t)
	const name, longer = `<b id=injected>A&B`, `</script></pre></svg><b id=injected>`
	config := "[time]\nend = 2\n[[ic.bodies]]\nmass = 1\nname = '" + name + "'\n[[ic.bodies]]\nmass = 0\nname = '" + longer + "'\n"
	dir := folder(t, map[string]string{"config.toml": config, "events.csv": "time,event,ids,detail\n1,merger,0 1," + longer + "\n"},
		moonSystem(t, 0), moonSystem(t, 1), moonSystem(t, 2))
	page := strings.NewReplacer(
		"<body>", `<body><script>const errors = []; onerror = (message) => errors.push(message);</script>`, "</body>", probe,
	).Replace(pageOf(t, dir))
	path := filepath.Join(dir, "probed.html")
	must(t, os.WriteFile(path, []byte(page), 0o666))

	profile, err := os.MkdirTemp("", "firn-browser")
	must(t, err)
	defer os.RemoveAll(profile) // not t.TempDir, which fails if the browser's children still write
	ctx, cancel := context.WithTimeout(t.Context(), 100*time.Second)
	defer cancel()
	// The sandbox cannot start as root or in most containers.
	command := exec.CommandContext(ctx, browser, "--headless", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage",
		"--disable-background-networking", "--disable-component-update", "--user-data-dir="+profile,
		"--virtual-time-budget=10000", "--dump-dom", "file://"+path)
	dom, err := command.Output()
	must(t, err)

	var seen struct {
		Works              map[string]bool
		Errors             []string
		Requests, Injected int
		Legend, Config     string
	}
	title := regexp.MustCompile(`<title>(\{.*\})</title>`).FindSubmatch(dom)
	if title == nil {
		t.Fatalf("the probe did not finish: %.500s", dom)
	}
	must(t, json.Unmarshal([]byte(html.UnescapeString(string(title[1]))), &seen))
	for _, control := range []string{"slider", "zoom", "side", "play", "png"} {
		if !seen.Works[control] {
			t.Errorf("%s does not work", control)
		}
	}
	if len(seen.Errors)+seen.Requests+seen.Injected > 0 || !strings.Contains(seen.Legend, name) || seen.Config != config {
		t.Errorf("the browser saw %+v", seen)
	}
}
