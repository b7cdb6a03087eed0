package serve

import (
	"bufio"
	"encoding/binary"
	"encoding/json"
	"io"
	"strings"
	"testing"
)

// client stands in for the Python package, whose own tests cover each request.
type client struct {
	t        *testing.T
	requests *io.PipeWriter
	replies  *io.PipeReader
	ended    chan error
}

func connect(t *testing.T) *client {
	in, requests := io.Pipe()
	replies, out := io.Pipe()
	c := &client{t, requests, replies, make(chan error, 1)}
	go func() { c.ended <- Serve(in, out, Host{}) }()
	t.Cleanup(func() { _, _ = requests.Close(), replies.Close() })
	return c
}

func (c *client) send(q request) {
	q.Protocol = Protocol
	if err := writeMessage(bufio.NewWriter(c.requests), q, q.Arrays); err != nil {
		c.t.Fatal(err)
	}
}

func (c *client) receive() (r reply) {
	var length uint32
	if err := binary.Read(c.replies, binary.LittleEndian, &length); err != nil {
		c.t.Fatal(err)
	}
	if err := json.NewDecoder(io.LimitReader(c.replies, int64(length))).Decode(&r); err != nil {
		c.t.Fatal(err)
	}
	for i := range r.Arrays {
		size, _ := r.Arrays[i].size()
		r.Arrays[i].data = make([]byte, size)
		if _, err := io.ReadFull(c.replies, r.Arrays[i].data); err != nil {
			c.t.Fatal(err)
		}
	}
	return r
}

func (c *client) call(q request) reply {
	c.send(q)
	for {
		if r := c.receive(); r.Progress == nil {
			return r
		}
	}
}

func TestCancelStopsAnAdvanceAndTheEndOfInputTheServer(t *testing.T) {
	c := connect(t)
	if r := c.call(request{Op: "open", Config: "ic.bodies = [{mass = 1}, {mass = 0.5, a = 1}]\nhardware.threads = 1"}); r.Error != "" {
		t.Fatal(r.Error)
	}
	if r := c.call(request{Op: "update", Arrays: []array{intArray("id", []int64{1}), floatArray("pos", []float64{1, 2}, 1, 2)}}); r.Kind != "input" {
		t.Errorf("a wrong shape gives %+v", r)
	}
	c.send(request{Op: "advance", Time: 1e9})
	if r := c.call(request{Op: "cancel"}); !strings.Contains(r.Error, "cancel") {
		t.Errorf("a cancelled advance gives %+v", r)
	}
	if r := c.call(request{Op: "particles"}); r.Error != "" || r.Arrays[1].floats()[1] != 0.5 {
		t.Errorf("then the bodies are %+v", r)
	}
	c.send(request{Op: "advance", Time: 1e9})
	_ = c.requests.Close()
	if err := <-c.ended; err != nil {
		t.Error(err)
	}
}

func TestOtherInputIsRefused(t *testing.T) {
	if err := Serve(strings.NewReader("help\n"), io.Discard, Host{}); err == nil {
		t.Error("typed text passed for a request")
	}
}
