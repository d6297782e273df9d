"use strict";
// A *site* is a symbol or a bit. Names reach the page through textContent alone, so they are never markup.
const $ = (selector) => document.querySelector(selector);
const whole = JSON.parse($("#data").textContent), parts = whole.parts ?? [];
const main = $("main"), tip = $("#tip");
const CHARACTER = 6.3, GAP = 12, LINE = 12, BOX = 18;
const camera = { x: 0, y: 0, scale: 1 };
let data, svg, isTree, opened, frame, places; // of the picture on show: the whole, or one of its parts

const about = (site) => data.frames[frame]?.sites[site];
const shownChildren = (site) => (opened.has(site) ? data.children[site] : []);
const siteAt = (event) => Number(event.target.closest("[id^=site]")?.id.slice(4));
const partAt = (event) => Number(event.target.closest("[id^=part], [id^=caption]")?.id.replace(/\D+/, ""));

// Drawing the tree

function texts(site) {
  const { label: text, bit, under, length, bits, corrected } = about(site);
  if (bit !== null) return { text, lines: under ? under.split("\n") : [] };
  if (shownChildren(site).length) return { text, lines: [] };
  const lines = length <= 16 ? bits.match(bits.includes(" ") ? /\S+( \S+){0,7}/g : /.{1,8}/g) : [`${length} ${data.unit}s`];
  return { text, lines: corrected ? [...lines, `${corrected} corrected`] : lines };
}

// Each subtree gets a strip of its own, and all ends lie on one line.
function layOut() {
  const order = [data.root], found = new Map();
  for (const site of order) for (const child of shownChildren(site)) order.push(child);
  for (const site of [...order].reverse()) {
    const { text, lines } = texts(site), below = shownChildren(site).map((child) => found.get(child));
    const own = CHARACTER * Math.max(2, text.length, ...lines.map((line) => line.length)) + GAP;
    const needed = below.reduce((sum, child) => sum + child.width, 0);
    const height = below.reduce((most, child) => Math.max(most, child.height + 1), 0);
    found.set(site, { text, lines, below, needed, height, width: Math.max(own, needed), start: 0 });
  }
  for (const place of order.map((site) => found.get(site))) {
    let free = place.start + (place.width - place.needed) / 2;
    for (const child of place.below) [child.start, free] = [free, free + child.width];
  }
  const root = found.get(data.root);
  const rise = Math.max(32, Math.min(root.width / 3 / Math.max(root.height, 1), 70 + root.width / 80));
  for (const place of found.values()) {
    place.x = place.start + place.width / 2;
    place.y = BOX + rise * (root.height - place.height);
    place.rise = rise;
  }
  return found;
}

function element(kind, parent, attributes, text = "") {
  const made = document.createElementNS("http://www.w3.org/2000/svg", kind);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.textContent = text;
  return parent.appendChild(made);
}

function drawTree() {
  places = layOut();
  const root = places.get(data.root), lines = [];
  svg.replaceChildren();
  svg.setAttribute("class", "tree");
  svg.setAttribute("width", root.width);
  svg.setAttribute("height", BOX + root.rise * root.height + 5 * LINE);
  const path = element("path", svg, {});
  for (const [site, { x, y, rise, text, below, lines: under }] of places) {
    const { bit, corrected, fill } = about(site), width = Math.max(BOX, CHARACTER * text.length + 6);
    for (const child of below) lines.push(`M${x} ${y}L${child.x} ${y + rise}V${child.y}`);
    const kind = (bit === null ? "symbol" : "bit") + (corrected && !below.length ? " corrected" : "");
    const group = element("g", svg, { id: `site${site}`, class: kind, transform: `translate(${x} ${y})` });
    element("rect", group, { x: -width / 2, y: -BOX / 2, width, height: BOX, rx: below.length ? 6 : 0, fill });
    element("text", group, {}, text);
    under.forEach((line, index) => element("text", group, { y: 20 + LINE * index }, line));
  }
  path.setAttribute("d", lines.join(""));
}

// The site stays where it is on the screen, so that the eye need not look for it.
function toggle(site) {
  const before = places.get(site);
  if (!opened.delete(site)) opened.add(site);
  drawTree();
  const after = places.get(site);
  move((before.x - after.x) * camera.scale, (before.y - after.y) * camera.scale);
}

function openOnly(sites) {
  opened.clear();
  for (const site of sites) opened.add(Number(site));
  drawTree();
  fit();
}

function showFrame(wanted) {
  frame = Math.max(0, Math.min(data.frames.length - 1, wanted));
  $("#step").value = frame;
  $("#caption").textContent = data.frames[frame].caption;
  drawTree();
}

// Moving about

function move(dx, dy) {
  camera.x += dx;
  camera.y += dy;
  svg.style.transform = `translate(${camera.x}px, ${camera.y}px) scale(${camera.scale})`;
}

function zoom(factor, x = main.clientWidth / 2, y = main.clientHeight / 2) {
  camera.scale *= factor;
  move((x - camera.x) * (1 - factor), (y - camera.y) * (1 - factor));
}

// A tall picture is fitted to the width, and read from the top.
function fit() {
  const width = svg.width.baseVal.value, height = svg.height.baseVal.value;
  const across = (main.clientWidth - 20) / width, down = (main.clientHeight - 20) / height;
  camera.scale = Math.min(1.5, across, down < across / 2 ? across : down);
  camera.x = (main.clientWidth - width * camera.scale) / 2;
  camera.y = 10;
  move(0, 0);
}

// Pointing

function description({ name, bit, received, length, bits, corrected, cost, probability, rivals }) {
  const chance = (value) => (value > 0.999 && value < 1 ? `1 − ${(1 - value).toExponential(1)}` : value.toPrecision(3));
  const lines = bit === null ? [name, `${length} ${data.unit}s: ${bits}${bits.length < length ? "…" : ""}`] : [`${bit} is ${name}`];
  if (received) lines.push(`received ${received.replaceAll("\n", ", ")}`);
  if (cost !== null) lines.push(`cost ${cost}, with ${corrected} corrected`);
  if (probability !== null) lines.push(`probability ${chance(probability)}`);
  if (rivals?.length) lines.push("nearest rivals, and how much more their best words cost:");
  for (const [rival, excess, own] of rivals ?? []) {
    lines.push(`  ${rival}: +${excess.toFixed(2)}` + (own === null ? "" : `, probability ${chance(own)}`));
  }
  return lines.join("\n");
}

function point(event) {
  const site = about(siteAt(event)), part = parts[partAt(event)];
  tip.hidden = !site && !part;
  if (tip.hidden) return;
  tip.textContent = site ? description(site) : `${part.title}\n${part.holds}`;
  tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 4))}px`;
  tip.style.top = `${Math.max(0, Math.min(event.clientY + 14, innerHeight - tip.offsetHeight - 4))}px`;
}

let drag = null;
main.onpointerdown = (event) => (drag = { x: event.clientX, y: event.clientY, distance: 0 });
main.onpointermove = (event) => {
  if (!drag || !event.buttons) return point(event);
  const dx = event.clientX - drag.x, dy = event.clientY - drag.y;
  drag = { x: event.clientX, y: event.clientY, distance: drag.distance + Math.hypot(dx, dy) };
  move(dx, dy);
};
main.onpointerleave = () => (tip.hidden = true);
main.onclick = (event) => {
  const dragged = drag?.distance > 4;
  drag = null;
  if (dragged) return;
  if (parts[partAt(event)]) show(partAt(event));
  else if (isTree && data.children[siteAt(event)]?.length) toggle(siteAt(event));
};
main.onwheel = (event) => {
  event.preventDefault();
  zoom(event.deltaY < 0 ? 1.2 : 1 / 1.2, event.clientX, event.clientY - main.offsetTop);
};
$("#in").onclick = () => zoom(1.5);
$("#out").onclick = () => zoom(1 / 1.5);
$("#fit").onclick = fit;
$("#unfold").onclick = () => openOnly(Object.keys(data.children));
$("#fold").onclick = () => openOnly([data.root]);
$("#previous").onclick = () => showFrame(frame - 1);
$("#next").onclick = () => showFrame(frame + 1);
$("#step").oninput = (event) => showFrame(Number(event.target.value));
$("#part").onchange = (event) => show(Number(event.target.value));
$("#back").onclick = () => show(-1);

// Showing the part with this number, or for -1 the whole

function show(part) {
  data = parts[part] ?? whole;
  [isTree, opened, frame] = [data.root !== null, new Set(data.opened), 0];
  main.innerHTML = data.image; // Graphviz has escaped every name in it
  svg = $("main > svg");
  for (const title of svg.querySelectorAll("title")) title.remove(); // Graphviz's own tips would cover ours
  document.title = $("h1").textContent = data.title || "cfgcode";
  tip.hidden = true;
  $("#part").value = part;
  $("#back").disabled = data === whole;
  $("#folding").hidden = !isTree;
  $("#steps").hidden = data.frames.length < 2;
  $("#step").max = data.frames.length - 1;
  $("#help").textContent =
    "Drag to move, and scroll to zoom." +
    (data.frames.length ? " Point at a symbol or a bit to see what is known of it." : "") +
    (isTree ? " Click a symbol to fold or unfold it." : "") +
    (data.parts ? " Click a part's row to open its derivation." : "");
  if (isTree) showFrame(0);
  fit();
}

$("#parts").hidden = !parts.length;
[{ title: "All parts" }, ...parts].forEach(({ title }, index) => $("#part").add(new Option(title, index - 1)));
show(-1);
