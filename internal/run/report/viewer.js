// Plays the snapshots on a canvas. animation.go describes the data.
"use strict";
{
  const element = (id) => document.getElementById(id);
  const data = JSON.parse(element("animation").textContent);
  const canvas = element("sky"), slider = element("time"), zoom = element("zoom"), play = element("play");
  const pen = canvas.getContext("2d");
  const frames = data.times.length, bodies = data.masses.length;
  const positions = decode(data.positions);
  const palette = ["#6cb8f0", "#ff9450", "#3ed2a6", "#f0a0cc", "#ffc94d", "#b5e3ff", "#b592e8", "#ffffff", "#c9a866", "#cccc66"];
  const colours = data.masses.map(colourOf);
  const sizes = data.masses.map(sizeOf);
  const looks = data.looks && Uint8Array.from(atob(data.looks), (character) => character.charCodeAt(0));
  const starColours = Array.from({ length: 256 }, (_, code) => starColour(code));
  let turn = 0, tilt = 0, timer = null;

  function decode(base64) {
    const text = atob(base64), view = new DataView(new ArrayBuffer(text.length));
    for (let i = 0; i < text.length; i++) view.setUint8(i, text.charCodeAt(i));
    return Float32Array.from({ length: text.length / 4 }, (_, i) => view.getFloat32(4 * i, true));
  }

  // Few bodies and components have the colours of the figures. Otherwise heavy is blue and light is red.
  function colourOf(mass, body) {
    if (data.names) return palette[body % palette.length];
    if (mass === 0) return "#7d8594";
    if (data.components) return palette[data.components[body] % palette.length];
    return mass > 8 ? "#8cc4ff" : mass > 2.5 ? "#e4eeff" : mass > 0.7 ? "#ffe9b8" : "#ffab73";
  }

  // From red at 3000 K through white at 6300 K to blue at 25000 K. stars.go describes the codes.
  function starColour(code) {
    if (code === 255) return "#c77dff";
    const cool = Math.min(Math.max((80 - code) / 32, 0), 1), hot = Math.min(Math.max((code - 80) / 60, 0), 1);
    return `rgb(${255 - 135 * hot}, ${245 - 115 * cool - 75 * hot}, ${235 - 165 * cool + 20 * hot})`;
  }

  // Returns the codes of a star's temperature and luminosity, or null for any other body.
  function lookOf(frame, body) {
    const at = 2 * (frame * bodies + body);
    return looks && looks[at] > 0 ? [looks[at], looks[at + 1]] : null;
  }

  // A Hertzsprung-Russell diagram of the frame, in the top right corner.
  function drawDiagram(frame, width, height) {
    const size = Math.min(0.4 * height, 0.3 * width), left = width - size - 12, top = 12;
    pen.fillStyle = "rgba(40, 46, 60, 0.85)";
    pen.fillRect(left, top, size, size);
    for (let body = 0; body < bodies; body++) {
      const look = lookOf(frame, body);
      if (look === null || look[0] === 255) continue;
      pen.fillStyle = starColours[look[0]];
      dot([left + size * Math.min(1 - (look[0] - 30) / 226, 1), top + size * (1 - look[1] / 255)], 1.2);
    }
    pen.fillStyle = "#d5dbe6";
    pen.fillText("↑ log L", left + 6, top + 18);
    pen.fillText("← log T", left + 6, top + size - 8);
  }

  function sizeOf(mass) {
    if (data.names) return Math.min(Math.max(4 * mass ** 0.1, 2.5), 8);
    return Math.min(Math.max((bodies > 500 ? 1.2 : 1.8) * Math.cbrt(mass), 0.8), 6);
  }

  // Returns a function from a frame and a body to a point on the canvas.
  function projection(width, height, scale) {
    const cosTurn = Math.cos(turn), sinTurn = Math.sin(turn), cosTilt = Math.cos(tilt), sinTilt = Math.sin(tilt);
    return (frame, body) => {
      const at = 3 * (frame * bodies + body), x = positions[at], y = positions[at + 1], z = positions[at + 2];
      const up = cosTilt * (sinTurn * x + cosTurn * y) + sinTilt * z;
      return [width / 2 + scale * (cosTurn * x - sinTurn * y), height / 2 - scale * up];
    };
  }

  function dot([x, y], radius) {
    pen.beginPath();
    pen.arc(x, y, radius, 0, 2 * Math.PI);
    pen.fill();
  }

  function drawBodies(frame, project) {
    for (let body = 0; body < bodies; body++) {
      const point = project(frame, body);
      const look = data.names ? null : lookOf(frame, body);
      pen.fillStyle = look ? starColours[look[0]] : colours[body];
      if (data.names) {
        pen.globalAlpha = 0.45;
        for (let past = Math.max(0, frame - 300); past < frame; past++) dot(project(past, body), 1);
        pen.globalAlpha = 1;
        pen.fillText(data.names[body], point[0] + sizes[body] + 4, point[1] - 4);
      } else {
        pen.globalAlpha = 0.8;
      }
      dot(point, look && look[0] < 255 ? Math.max(1.6 * 1.016 ** (look[1] - 112), 0.8) : sizes[body]);
    }
    pen.globalAlpha = 1;
  }

  function drawLabels(frame, height, pixelsPerUnit) {
    const round = (value) => Number(value.toPrecision(8));
    const most = 140 / pixelsPerUnit, decade = 10 ** Math.floor(Math.log10(most));
    const length = decade * ([5, 2].find((digit) => digit * decade <= most) ?? 1);
    const time = `t = ${round(data.times[frame])} ${data.timeUnit}`.trim();
    pen.fillStyle = "#d5dbe6";
    pen.fillText(time, 16, 26);
    pen.fillText(`${round(length)} ${data.lengthUnit}`, 16, height - 24);
    pen.fillRect(16, height - 17, length * pixelsPerUnit, 2);
    slider.setAttribute("aria-valuetext", time);
  }

  function draw() {
    const width = canvas.clientWidth, height = canvas.clientHeight, ratio = window.devicePixelRatio;
    const frame = slider.valueAsNumber, scale = 10 ** zoom.valueAsNumber * Math.min(width, height) / 2;
    canvas.width = width * ratio;
    canvas.height = height * ratio;
    pen.scale(ratio, ratio);
    pen.font = "14px system-ui, sans-serif";
    drawBodies(frame, projection(width, height, scale));
    drawLabels(frame, height, scale / data.radius);
    if (looks) drawDiagram(frame, width, height);
  }

  function pause() {
    clearInterval(timer);
    timer = null;
    play.textContent = "Play";
  }

  function start() {
    play.textContent = "Pause";
    timer = setInterval(() => {
      slider.value = (slider.valueAsNumber + 1) % frames;
      draw();
    }, Math.min(Math.max(10000 / frames, 25), 400));
  }

  function look(newTurn, newTilt) {
    turn = newTurn;
    tilt = Math.min(Math.max(newTilt, 0), Math.PI);
    draw();
  }

  slider.max = frames - 1;
  slider.value = frames - 1;
  slider.disabled = play.disabled = frames < 2;
  zoom.min = -Math.log10(Math.max(1.2 * data.reach, 4));
  zoom.value = 0;
  slider.addEventListener("input", () => { pause(); draw(); });
  zoom.addEventListener("input", draw);
  play.addEventListener("click", () => (timer === null ? start() : pause()));
  element("above").addEventListener("click", () => look(0, 0));
  element("side").addEventListener("click", () => look(0, Math.PI / 2));
  canvas.addEventListener("pointerdown", (event) => canvas.setPointerCapture(event.pointerId));
  canvas.addEventListener("pointermove", (event) => {
    if (event.buttons === 1) look(turn + event.movementX / 150, tilt - event.movementY / 150);
  });
  window.addEventListener("resize", draw);
  draw();
}
