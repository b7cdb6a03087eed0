// Saves a figure as SVG or PNG.
"use strict";

async function pictureOf(figure, format) {
  const text = new XMLSerializer().serializeToString(figure.querySelector("svg"));
  const address = "data:image/svg+xml;charset=utf-8," + encodeURIComponent(text);
  if (format === "svg") return address;

  const image = new Image();
  image.src = address;
  await image.decode();
  const canvas = document.createElement("canvas");
  canvas.width = 2 * image.naturalWidth;
  canvas.height = 2 * image.naturalHeight;
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas.toDataURL("image/png");
}

for (const button of document.querySelectorAll("button[data-format]")) {
  button.addEventListener("click", async () => {
    const figure = button.closest("figure");
    const link = document.createElement("a");
    link.download = figure.dataset.name + "." + button.dataset.format;
    link.href = await pictureOf(figure, button.dataset.format);
    link.click();
  });
}
