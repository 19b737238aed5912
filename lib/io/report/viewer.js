// Draws the model in grey and the scan's points over it, through an orthographic camera.
// geometry.c writes the data. Lengths are in the viewer's frame, from -1 to 1.
"use strict";

const stage = document.getElementById("stage");
const canvas = stage.querySelector("canvas");
const ring = document.getElementById("ring");
const showLeftOut = document.getElementById("show-left-out");
const gl = canvas.getContext("webgl2", { preserveDrawingBuffer: true, alpha: false });
const MODEL_RADIUS = 1 / Number(canvas.dataset.radii);
const MODEL_SHADE = 254;

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const mix = (a, s, b, t) => a.map((value, i) => s * value + t * b[i]);
const cross = (a, b) => [1, 2, 0].map((i) => a[i] * b[(i + 1) % 3] - a[(i + 1) % 3] * b[i]);
const unit = (a) => a.map((value) => value / (Math.hypot(...a) || 1));

function dataOf(id) {
  const element = document.getElementById(id);
  const text = atob(element.textContent);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return { bytes, words: new Int16Array(bytes.buffer), spacing: Number(element.dataset.spacing) };
}

// ---- Drawing

const VERTEX_SHADER = `#version 300 es
layout(location = 0) in vec3 position;
layout(location = 1) in vec2 marks; // its shade, and its depth in the material
uniform mat3 axes;
uniform vec3 center;
uniform vec2 zoom;
uniform float size, lift, shade;
uniform sampler2D palette;
out vec3 seen, color;
invariant gl_Position;
void main() {
  seen = (position - center) * axes;
  gl_Position = vec4(seen.xy * zoom, -(seen.z + lift + marks.y / 512.0) / 4.0, 1);
  gl_PointSize = size;
  color = texelFetch(palette, ivec2(shade < 0.0 ? marks.x : shade, 0), 0).rgb;
}`;

const FRAGMENT_SHADER = `#version 300 es
precision highp float;
in vec3 seen, color;
uniform bool lighting, splats;
out vec4 pixel;
void main() {
  vec3 normal = normalize(cross(dFdx(seen), dFdy(seen)));
  if (splats && length(gl_PointCoord - 0.5) > 0.5) discard;
  pixel = vec4(lighting ? vec3(0.55 + 0.45 * max(dot(normal, vec3(-0.3, 0.45, 0.84)), 0.0)) : color, 1);
}`;

function startProgram() {
  const program = gl.createProgram();
  for (const [kind, source] of [[gl.VERTEX_SHADER, VERTEX_SHADER], [gl.FRAGMENT_SHADER, FRAGMENT_SHADER]]) {
    const shader = gl.createShader(kind);
    gl.shaderSource(shader, source);
    gl.compileShader(shader);
    gl.attachShader(program, shader);
  }
  gl.linkProgram(program);
  gl.useProgram(program);
  gl.bindTexture(gl.TEXTURE_2D, gl.createTexture());
  gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGB, 256, 1, 0, gl.RGB, gl.UNSIGNED_BYTE, dataOf("palette").bytes);
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.NEAREST);
  gl.enable(gl.DEPTH_TEST);
  gl.depthFunc(gl.LEQUAL);
  gl.blendFunc(gl.DST_COLOR, gl.ZERO);
  return (name) => gl.getUniformLocation(program, name);
}

function layerOf(id) {
  const splats = id !== "triangles";
  const layer = { ...dataOf(id), splats, stride: splats ? 8 : 6, array: gl.createVertexArray() };
  gl.bindVertexArray(layer.array);
  gl.bindBuffer(gl.ARRAY_BUFFER, gl.createBuffer());
  gl.bufferData(gl.ARRAY_BUFFER, layer.bytes, gl.STATIC_DRAW);
  gl.enableVertexAttribArray(0);
  gl.vertexAttribPointer(0, 3, gl.SHORT, true, layer.stride, 0);
  if (splats) {
    gl.enableVertexAttribArray(1);
    gl.vertexAttribPointer(1, 2, gl.UNSIGNED_BYTE, false, layer.stride, 6);
  }
  return layer;
}

// A splat is `width` spacings wide, and is drawn `lift` of its widths nearer than it is.
function drawLayer(viewer, layer, { width = 0, lift = 0, lighting = false } = {}) {
  const { uniform, camera, layers } = viewer;
  const diameter = width * layer.spacing;
  gl.uniform1f(uniform("size"), Math.max(1.5, diameter * pixelsPerUnit(camera) * devicePixelRatio));
  gl.uniform1f(uniform("lift"), lift && lift * diameter + layers.triangles.spacing);
  gl.uniform1f(uniform("shade"), layer.splats ? -1 : MODEL_SHADE);
  gl.uniform1i(uniform("splats"), layer.splats);
  gl.uniform1i(uniform("lighting"), lighting);
  gl.bindVertexArray(layer.array);
  gl.drawArrays(layer.splats ? gl.POINTS : gl.TRIANGLES, 0, layer.bytes.length / layer.stride);
}

// Points have no normals, so the picture is multiplied by the light on the model under them.
function drawLight(viewer) {
  gl.clear(gl.DEPTH_BUFFER_BIT);
  gl.colorMask(false, false, false, false);
  drawLayer(viewer, viewer.layers.triangles);
  gl.colorMask(true, true, true, true);
  gl.enable(gl.BLEND);
  drawLayer(viewer, viewer.layers.triangles, { lighting: true });
  gl.disable(gl.BLEND);
}

function placeRing({ camera, chosen }) {
  ring.hidden = !chosen;
  if (!chosen) return;
  const offset = mix(chosen.at, pixelsPerUnit(camera), camera.center, -pixelsPerUnit(camera));
  ring.style.left = `${canvas.clientWidth / 2 + dot(offset, camera.right)}px`;
  ring.style.top = `${canvas.clientHeight / 2 - dot(offset, camera.up)}px`;
  ring.style.width = ring.style.height = `${24 + 3 * chosen.radius * pixelsPerUnit(camera)}px`;
}

function draw(viewer) {
  const { uniform, camera, layers } = viewer;
  canvas.width = canvas.clientWidth * devicePixelRatio;
  canvas.height = canvas.clientHeight * devicePixelRatio;
  gl.viewport(0, 0, canvas.width, canvas.height);
  gl.clearColor(1, 1, 1, 1);
  gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
  gl.uniformMatrix3fv(uniform("axes"), false, [...camera.right, ...camera.up, ...camera.back]);
  gl.uniform3fv(uniform("center"), camera.center);
  const zoom = 2 * pixelsPerUnit(camera);
  gl.uniform2f(uniform("zoom"), zoom / canvas.clientWidth, zoom / canvas.clientHeight);
  drawLayer(viewer, layers.triangles);
  drawLayer(viewer, layers.cloud, { width: 3 });
  drawLayer(viewer, layers.conforming, { width: 3, lift: 1 });
  drawLayer(viewer, layers.defective, { width: 3, lift: 1.5 });
  drawLight(viewer);
  if (showLeftOut.checked) drawLayer(viewer, layers["left-out"], { width: 0.7 });
  placeRing(viewer);
}

// ---- The camera. `radius` is half of what its shorter side shows.

function pixelsPerUnit(camera) {
  return Math.min(canvas.clientWidth, canvas.clientHeight) / (2 * camera.radius);
}

function cameraFrom(back, center, radius) {
  const right = unit(cross(Math.abs(back[2]) > 0.999 ? [0, 1, 0] : [0, 0, 1], back));
  return { right, up: cross(back, right), back, center, radius };
}

function pointsOf(layer, most) {
  const count = layer.bytes.length / layer.stride;
  const points = [];
  for (let i = 0; i < count; i += Math.ceil(count / most) || 1) {
    const first = (i * layer.stride) / 2;
    points.push(Array.from(layer.words.subarray(first, first + 3), (word) => word / 32767));
  }
  return points;
}

// Of the directions on a spiral, the one from which most of `wanted` is hidden by none of `others`.
function bestDirection(wanted, others, cell) {
  const [directions, side] = [48, Math.ceil(4 / cell)];
  let best = { score: -Infinity };
  for (let i = 0; i < directions; i++) {
    const [z, turn] = [1 - (2 * i + 1) / directions, 2.39996 * i - 0.9];
    const back = [Math.sqrt(1 - z * z) * Math.cos(turn), Math.sqrt(1 - z * z) * Math.sin(turn), z];
    const { right, up } = cameraFrom(back);
    const cellOf = (p) => Math.round(dot(p, right) / cell) * side + Math.round(dot(p, up) / cell);
    const front = new Map();
    for (const p of others) front.set(cellOf(p), Math.max(front.get(cellOf(p)) ?? -9, dot(p, back)));
    const shown = wanted.filter((p) => dot(p, back) > (front.get(cellOf(p)) ?? -9) - 1.5 * cell);
    const score = shown.length * (1 + 0.15 * z); // a tie goes to the view from above
    if (score > best.score) best = { score, back };
  }
  return best.back;
}

// The mesh has few corners on a flat face, so its triangles are sampled by area.
function modelSamples({ triangles, cloud }, count) {
  const corners = pointsOf(triangles, Infinity);
  const sides = (i) => [1, 2].map((k) => mix(corners[i + k], 1, corners[i], -1));
  const areas = corners.map((_, i) => (i % 3 ? 0 : Math.hypot(...cross(...sides(i)))));
  const each = areas.reduce((a, b) => a + b, 0) / count;
  const samples = pointsOf(cloud, count);
  for (let i = 0, due = 0; i < corners.length; i += 3) {
    for (due += areas[i]; due > each; due -= each) {
      const [u, v] = [(samples.length * 0.754878) % 1, (samples.length * 0.56984) % 1];
      const [first, second] = sides(i);
      samples.push(mix(corners[i], 1, u + v > 1 ? mix(first, 1 - u, second, 1 - v) : mix(first, u, second, v), 1));
    }
  }
  return samples;
}

function showWhole(viewer) {
  const { conforming, defective } = viewer.layers;
  const wanted = [...pointsOf(conforming, 1000), ...pointsOf(defective, 1000)];
  viewer.camera = cameraFrom(bestDirection(wanted, viewer.model, 0.02), [0, 0, 0], 0.95 * MODEL_RADIUS);
  choose(viewer, null);
}

function showDefect(viewer, row) {
  const [at, radius] = [row.dataset.at.split(" ").map(Number), Number(row.dataset.radius)];
  const isNear = (p) => Math.hypot(...mix(p, 1, at, -1)) < radius + 0.03;
  const around = [at, ...viewer.model.filter(isNear).slice(0, 2000)];
  const shown = Math.min(Math.max(5 * radius, 0.3 * MODEL_RADIUS), 1.2 * MODEL_RADIUS);
  const wanted = [...pointsOf(viewer.layers.defective, 20000).filter(isNear).slice(0, 2000), at];
  const back = bestDirection(wanted.length > 3 ? wanted : around, viewer.model, 0.02);
  viewer.camera = cameraFrom(back, at, shown);
  choose(viewer, { at, radius, row });
}

function choose(viewer, chosen) {
  viewer.chosen?.row.classList.remove("chosen");
  viewer.chosen = chosen;
  chosen?.row.classList.add("chosen");
  redraw(viewer);
}

// By so many pixels to the right and down.
function turn(camera, x, y) {
  const back = unit(mix(camera.back, 1, mix(camera.right, -x, camera.up, y), 0.008));
  const right = unit(cross(camera.up, back));
  Object.assign(camera, { back, right, up: cross(back, right) });
}

function move(camera, x, y) {
  camera.center = mix(camera.center, 1, mix(camera.right, -x, camera.up, y), 1 / pixelsPerUnit(camera));
}

function zoomBy(camera, steps) {
  camera.radius = Math.min(Math.max(camera.radius * 1.2 ** steps, 0.002), 4);
}

// ---- Events

function redraw(viewer) {
  cancelAnimationFrame(viewer.frame);
  viewer.frame = requestAnimationFrame(() => draw(viewer));
}

function listen(viewer) {
  const on = (element, name, change) =>
    element.addEventListener(name, (event) => {
      if (change(event, viewer.camera) === false) return;
      event.preventDefault();
      redraw(viewer);
    });
  const ARROWS = { ArrowLeft: [-30, 0], ArrowRight: [30, 0], ArrowUp: [0, -30], ArrowDown: [0, 30] };
  canvas.addEventListener("pointerdown", (event) => canvas.setPointerCapture(event.pointerId));
  on(canvas, "pointermove", (event, camera) =>
    event.buttons > 0 && (event.shiftKey || event.buttons > 1 ? move : turn)(camera, event.movementX, event.movementY));
  on(canvas, "wheel", (event, camera) => zoomBy(camera, Math.sign(event.deltaY)));
  on(canvas, "contextmenu", () => true);
  on(canvas, "keydown", ({ key }, camera) =>
    key in ARROWS ? turn(camera, ...ARROWS[key]) : "+-".includes(key) && zoomBy(camera, key === "+" ? -1 : 1));
  on(showLeftOut, "change", () => true);
  on(document.getElementById("reset"), "click", () => showWhole(viewer));
  for (const row of document.querySelectorAll(".defect")) {
    on(row, "click", () => showDefect(viewer, row));
    on(row, "keydown", ({ key }) => key === "Enter" && showDefect(viewer, row));
  }
  new ResizeObserver(() => redraw(viewer)).observe(stage);
}

if (gl) {
  const ids = ["triangles", "cloud", "conforming", "defective", "left-out"];
  const viewer = { uniform: startProgram(), layers: Object.fromEntries(ids.map((id) => [id, layerOf(id)])) };
  viewer.model = modelSamples(viewer.layers, 12000);
  showWhole(viewer);
  listen(viewer);
} else {
  stage.textContent = "The colour map needs WebGL 2, which this browser lacks or has turned off.";
}
