// The report's map. Users' text reaches the page only through text() and fillText, never as markup.
"use strict";
function showMap(data) {
  // The first two columns, community and certainty, are those of the chosen level.
  data.columns.unshift(...data.levels[0].columns.map((column) => ({ ...column })));
  const everyNode = d3.range(data.names.length);
  const GAP_COLOUR = "#c8c8c8", MARGIN = 22, REACH = 14;
  const MOST_MATCHES = 12, MOST_LEVELS = 40, MOST_DETAILS = 10, MOST_LABELS = 120, MOST_SAVED_LABELS = 1000, MOST_PARTNERS = 200;
  const MOST_TIES_IN_MOTION = 4000, TIES_IN_A_STROKE = 200, MOST_ARROWS = 3000, MOST_IN_SIGHT = 4000;

  const stage = document.getElementById("stage");
  const nodeCanvas = d3.select("#nodes"), tip = d3.select("#tip");
  const state = {
    view: data.views[0], column: data.columns[0], layers: new Set(data.layers),
    transform: d3.zoomIdentity, hovered: null, chosen: null, marked: null, level: undefined, size: null,
    step: null, split: data.levels[0],
  };
  let width, height, places, finder, discs, colourOf, tiesTimer, keys, growthOf = () => 1;

  // For each layer and node, the nodes that it sends ties to and receives them from.
  for (const layer of data.layers) {
    layer.sent = everyNode.map(() => []);
    layer.received = everyNode.map(() => []);
    for (let at = 0; at < layer.ends.length; at += 2) {
      layer.sent[layer.ends[at]].push(layer.ends[at + 1]);
      layer.received[layer.ends[at + 1]].push(layer.ends[at]);
    }
  }

  const clip = (text, most) => ([...text].length > most ? [...text].slice(0, most - 1).join("") + "…" : text);
  const number = (value) => (Number.isInteger(value) ? String(value) : String(+value.toPrecision(Math.abs(value) < 1000 ? 4 : 8)));
  const onScreen = (node) => state.transform.apply(places[node]);
  const inSight = ([x, y]) => x >= 0 && y >= 0 && x <= width && y <= height;
  const focus = () => state.hovered ?? state.chosen;
  const partnersOf = (node) => new Set([...state.layers].flatMap((layer) => [...layer.sent[node], ...layer.received[node]]));

  function valueOf(column, node) {
    const value = column.values[node];
    if (value === null) return column.gap ?? "missing";
    return column.levels ? column.levels[value] : number(value);
  }

  // Drawing

  function cleared(id) {
    const canvas = document.getElementById(id), ratio = window.devicePixelRatio || 1;
    canvas.width = width * ratio;
    canvas.height = height * ratio;
    const context = canvas.getContext("2d");
    context.scale(ratio, ratio);
    return context;
  }

  const nodeRadius = () => Math.min(8, Math.max(1.5, Math.min(6, Math.sqrt((width * height) / everyNode.length) / 8)) * state.transform.k ** 0.4);

  // An open head, on the rim of the node that receives the tie.
  function arrowhead(context, [fromX, fromY], [toX, toY], rim) {
    const angle = Math.atan2(fromY - toY, fromX - toX);
    const step = ([x, y], turn, length) => [x + length * Math.cos(angle + turn), y + length * Math.sin(angle + turn)];
    const tip = step([toX, toY], 0, rim + 1);
    context.moveTo(...step(tip, 0.35, 7));
    context.lineTo(...tip);
    context.lineTo(...step(tip, -0.35, 7));
  }

  // A large network's communities are drawn as discs, until few enough nodes are in sight.
  function discsInSight() {
    const { k } = state.transform;
    return discs.map(([x, y, radius], number) => [...state.transform.apply([x, y]), k * radius, number])
      .filter(([x, y, radius]) => x + radius >= 0 && y + radius >= 0 && x - radius <= width && y - radius <= height);
  }

  function showsDiscs() {
    if (!discs.length || state.column !== data.columns[0] || state.split !== data.levels[0]) return false;
    const [left, top] = state.transform.invert([0, 0]), [right, bottom] = state.transform.invert([width, height]);
    return d3.sum(places, ([x, y]) => x >= left && x <= right && y >= top && y <= bottom) > MOST_IN_SIGHT;
  }

  function drawLinks(context) {
    const { links } = state.view, most = d3.max(links, (link) => link[2]);
    context.strokeStyle = "rgba(70, 70, 70, 0.25)";
    for (const [one, other, count] of links) {
      context.beginPath();
      context.moveTo(...state.transform.apply(discs[one]));
      context.lineTo(...state.transform.apply(discs[other]));
      context.lineWidth = 0.3 + (4 * count) / most;
      context.stroke();
    }
  }

  function drawDiscs(context, faint) {
    const numbers = data.columns[0].levels;
    Object.assign(context, { font: "11px system-ui, sans-serif", textBaseline: "middle", lineWidth: 3, lineJoin: "round", strokeStyle: "#fff" });
    for (const [x, y, radius, number] of discsInSight()) {
      context.beginPath();
      context.arc(x, y, radius, 0, 2 * Math.PI);
      Object.assign(context, { globalAlpha: faint ? 0.2 : 0.85, fillStyle: number < numbers.length ? data.colours[number % data.colours.length] : GAP_COLOUR });
      context.fill();
      if (radius < 9 || faint) continue;
      const text = numbers[number] ?? data.columns[0].gap, start = x - context.measureText(text).width / 2;
      Object.assign(context, { globalAlpha: 1, fillStyle: "#222" });
      context.strokeText(text, start, y);
      context.fillText(text, start, y);
    }
    context.lineWidth = 1;
  }

  function drawTies(most = Infinity, context = cleared("ties")) {
    clearTimeout(tiesTimer);
    if (showsDiscs()) return drawLinks(context);
    const radius = nodeRadius(), points = everyNode.map(onScreen), seen = points.map(inSight);
    const isDrawn = (ends, at) => seen[ends[at]] + seen[ends[at + 1]] >= (discs.length ? 2 : 1);
    const total = d3.sum(state.layers, ({ ends }) => (discs.length ? d3.sum(ends, (_, at) => at % 2 === 0 && isDrawn(ends, at)) : ends.length / 2));
    const step = 2 * Math.max(1, Math.ceil(total / most));
    context.strokeStyle = `rgba(70, 70, 70, ${Math.min(0.4, Math.max(0.02, (5 * state.transform.k ** 0.6) / Math.sqrt(total)))})`;
    context.lineWidth = 0.7;
    // Short strokes are much quicker than one long path, and let overlapping ties darken.
    for (const { ends, directed } of state.layers) {
      for (let start = 0; start < ends.length; start += step * TIES_IN_A_STROKE) {
        context.beginPath();
        for (let at = start; at < Math.min(ends.length, start + step * TIES_IN_A_STROKE); at += step) {
          if (!isDrawn(ends, at)) continue;
          context.moveTo(...points[ends[at]]);
          context.lineTo(...points[ends[at + 1]]);
          if (directed && total <= MOST_ARROWS) arrowhead(context, points[ends[at]], points[ends[at + 1]], radius * growthOf(ends[at + 1]));
        }
        context.stroke();
      }
    }
    if (step > 2) tiesTimer = setTimeout(() => drawTies(), 200);
  }

  function drawNodes(context = cleared("nodes"), saving = false) {
    const points = everyNode.map(onScreen), centre = focus(), radius = nodeRadius();
    const partners = centre === null ? null : partnersOf(centre).add(centre);
    const lit = partners ?? state.marked;
    const asDiscs = showsDiscs();
    if (asDiscs) drawDiscs(context, Boolean(lit));
    stage.dataset.shows = asDiscs ? "communities" : "nodes";
    const visible = (asDiscs ? [...(lit ?? [])] : everyNode).filter((node) => inSight(points[node]));
    const bright = lit ? visible.filter((node) => lit.has(node)) : visible;

    function dot(node, size) {
      context.beginPath();
      const [x, y] = points[node], reach = size * growthOf(node);
      if (node < data.first_side) context.arc(x, y, reach, 0, 2 * Math.PI);
      else context.rect(x - reach, y - reach, 2 * reach, 2 * reach);
      context.fillStyle = colourOf(node);
      context.fill();
      context.name?.(data.names[node]);
      if (size > 3) context.stroke();
    }

    context.strokeStyle = "#fff";
    context.globalAlpha = 0.2;
    for (const node of lit ? visible : []) if (!lit.has(node)) dot(node, radius);
    context.globalAlpha = 1;
    if (partners) {
      context.beginPath();
      for (const other of partners) {
        context.moveTo(...points[centre]);
        context.lineTo(...points[other]);
      }
      for (const { directed, sent, received } of state.layers) {
        for (const other of directed ? sent[centre] : []) arrowhead(context, points[centre], points[other], radius * growthOf(other));
        for (const other of directed ? received[centre] : []) arrowhead(context, points[other], points[centre], (radius + 2) * growthOf(centre));
      }
      context.strokeStyle = "rgba(30, 30, 30, 0.55)";
      context.stroke();
    }
    context.strokeStyle = "#fff";
    for (const node of bright) dot(node, lit && bright.length < 200 ? Math.max(radius, 4) : radius);
    if (centre !== null) {
      Object.assign(context, { strokeStyle: "#000", lineWidth: 2 });
      dot(centre, Math.max(radius, 4) + 2);
    }
    if (bright.length <= (saving ? MOST_SAVED_LABELS : MOST_LABELS)) drawLabels(context, bright, points, radius, saving && bright.length <= MOST_LABELS);
    placeTip(centre === null ? null : points[centre]);
  }

  // A name is left out where it would cover another, or a node. Zooming makes room. A saved
  // map cannot be zoomed, so there `everyName` takes the place where it covers least.
  function drawLabels(context, nodes, points, radius, everyName) {
    Object.assign(context, { font: "11px system-ui, sans-serif", textBaseline: "middle", fillStyle: "#222", strokeStyle: "#fff", lineWidth: 3, lineJoin: "round" });
    const taken = nodes.map((node) => points[node]).map(([x, y]) => [x - radius, y - radius, x + radius, y + radius]);
    for (const node of nodes) {
      const text = clip(data.names[node], 22), length = context.measureText(text).width, [x, y] = points[node];
      const right = x + radius + 3, left = x - radius - 3 - length, reach = radius + 8;
      const covered = (a) => taken.filter((b) => a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3]).length;
      const boxes = [[right, y], [left, y], [x - length / 2, y - reach], [x - length / 2, y + reach]]
        .map(([start, middle]) => [start, middle - 6, start + length, middle + 6]).filter((a) => a[0] >= 0 && a[2] <= width);
      const box = d3.least(boxes, covered);
      if (!box || (covered(box) && !everyName)) continue;
      taken.push(box);
      context.strokeText(text, box[0], box[1] + 6);
      context.fillText(text, box[0], box[1] + 6);
    }
  }

  function layOut() {
    width = stage.clientWidth;
    height = stage.clientHeight;
    const { points } = state.step ?? state.view, framed = state.step ? data.steps.flatMap((step) => step.points) : points;
    const extent = (axis) => 2 * d3.max(framed, (point) => point[axis]) || 1e-9;
    const scale = Math.min((width - 2 * MARGIN) / extent(0), (height - 2 * MARGIN) / extent(1));
    places = points.map(([x, y]) => [width / 2 + scale * x, height / 2 - scale * y]);
    discs = (state.view.discs ?? []).map(([x, y, radius]) => [width / 2 + scale * x, height / 2 - scale * y, scale * radius]);
    finder = d3.quadtree(everyNode, (node) => places[node][0], (node) => places[node][1]);
    zoom.translateExtent([[-width / 2, -height / 2], [1.5 * width, 1.5 * height]]);
    nodeCanvas.interrupt().call(zoom.transform, d3.zoomIdentity);
  }

  // A node's details

  function showFocus() {
    const node = focus();
    tip.selectChildren().remove();
    if (node !== null) {
      const columns = new Set([...data.columns.slice(0, Math.max(MOST_DETAILS, 2 + data.details)), state.column, ...(state.size ? [state.size] : [])]);
      const lines = [...columns].map((column) => `${clip(column.name, 40)}: ${clip(valueOf(column, node), 80)}`);
      for (const layer of state.layers) {
        const sent = layer.sent[node].length, received = layer.received[node].length;
        const some = layer.ends.length / 2 < layer.count ? " shown" : "";
        lines.push(`${clip(layer.name, 40)}: ` + (layer.directed ? `${sent} sent, ${received} received` : `${sent + received} ties`) + some);
      }
      tip.append("strong").text(clip(data.names[node], 200));
      tip.selectAll("div").data(lines).join("div").text((line) => line);
    }
    drawNodes();
  }

  function choose(node) {
    state.chosen = node;
    const lists = node === null ? [] : [...state.layers].flatMap(({ name, directed, sent, received }) => (
      directed ? [[`${name}, to`, sent[node]], [`${name}, from`, received[node]]] : [[name, [...sent[node], ...received[node]]]]));
    const partners = d3.select("#partners");
    partners.selectChildren().remove();
    if (node !== null) partners.append("strong").text(`The partners of ${clip(data.names[node], 80)}`);
    const rows = partners.selectAll("div").data(lists).join("div");
    rows.append("span").text(([title, nodes]) => `${clip(title, 46)} (${nodes.length}${nodes.length > MOST_PARTNERS ? `, the first ${MOST_PARTNERS}` : ""}): `);
    rows.selectAll("button").data(([, nodes]) => nodes.slice(0, MOST_PARTNERS)).join("button")
      .text((other) => data.names[other]).on("click", (_, other) => goTo(other));
    showFocus();
  }

  function placeTip(point) {
    tip.property("hidden", !point || !inSight(point));
    if (tip.property("hidden")) return;
    const { offsetWidth, offsetHeight } = tip.style("left", "0").node(), [x, y] = point;
    const fitsRight = x + REACH + offsetWidth <= width, fitsLeft = x - REACH - offsetWidth >= 0;
    const left = fitsRight ? x + REACH : fitsLeft ? x - REACH - offsetWidth : x < width / 2 ? width - offsetWidth : 0;
    const top = fitsRight || fitsLeft || y < height / 2 ? y + REACH : y - REACH - offsetHeight;
    tip.style("left", `${left}px`).style("top", `${Math.max(0, Math.min(top, height - offsetHeight))}px`);
  }

  function nodeAt(event) {
    const [x, y] = state.transform.invert(d3.pointer(event, nodeCanvas.node()));
    return finder.find(x, y, REACH / state.transform.k) ?? null;
  }

  function hover(node) {
    if (node === state.hovered) return;
    state.hovered = node;
    nodeCanvas.style("cursor", node === null ? null : "pointer");
    showFocus();
  }

  function goTo(node) {
    state.hovered = null;
    const scale = Math.max(state.transform.k, Math.min(discs.length ? 16 : 6, Math.sqrt(everyNode.length / 60)), 1);
    const [x, y] = places[node];
    nodeCanvas.call(zoom.transform, d3.zoomIdentity.translate(width / 2, height / 2).scale(scale).translate(-x, -y));
    choose(node);
  }

  // Colours

  function recolour() {
    const { levels, values } = state.column, legend = d3.select("#legend");
    let scale, entries = [];
    legend.selectChildren().remove();
    if (levels) {
      const sizes = d3.rollup(values, (members) => members.length, (value) => value);
      scale = (level) => data.colours[level % data.colours.length];
      entries = d3.range(Math.min(levels.length, MOST_LEVELS)).map((level) => [level, `${levels[level]} (${sizes.get(level) ?? 0})`])
        .filter(([level]) => !state.step || sizes.has(level));
    } else {
      const [low, high] = d3.extent(values);
      scale = d3.scaleSequential([low, high], d3.interpolateViridis);
      if (low !== undefined) {
        legend.append("span").text(number(low));
        legend.append("span").attr("class", "ramp").style("background", `linear-gradient(to right, ${d3.quantize(d3.interpolateViridis, 9)})`);
        legend.append("span").text(`${number(high)} `);
      }
    }
    if (values.includes(null)) entries.push([null, state.column.gap ?? "missing"]);
    const colours = values.map((value) => (value === null ? GAP_COLOUR : scale(value)));
    colourOf = (node) => colours[node];

    const ends = levels ? [] : d3.extent(values).filter((value) => value !== undefined).map((value) => [value, number(value)]);
    keys = [...ends, ...entries].map(([value, text]) => [value === null ? GAP_COLOUR : scale(value), text]);
    const buttons = legend.selectAll("button").data(entries).join("button").attr("title", ([, text]) => text);
    buttons.append("span").attr("class", "swatch").style("background", ([level]) => (level === null ? GAP_COLOUR : scale(level)));
    buttons.append("span").text(([, text]) => text);
    buttons.on("click", (_, [level]) => {
      const again = state.level === level;
      clearSearch();
      if (!again) mark(everyNode.filter((node) => values[node] === level), level);
    });
    if (levels?.length > MOST_LEVELS) legend.append("span").text(` and ${levels.length - MOST_LEVELS} more.`);
    if (levels?.length > data.colours.length) legend.append("span").text(" Colours repeat: click a value to see its nodes.");
  }

  // Search

  const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  const plainNames = data.names.map(plain);

  function mark(nodes, level) {
    Object.assign(state, { marked: nodes && new Set(nodes), level });
    d3.selectAll("#legend button").attr("aria-pressed", ([own]) => own === level);
    choose(null);
  }

  // Whole names first, then parts of names, then nodes with such a value in the node table.
  function find(query) {
    const byValue = data.columns.slice(1).filter((column) => column.levels).flatMap(({ levels, values }) => {
      const hits = levels.map((level) => plain(level).includes(query));
      return everyNode.filter((node) => hits[values[node]]);
    });
    const whole = everyNode.filter((node) => plainNames[node] === query);
    return [...new Set([...whole, ...everyNode.filter((node) => plainNames[node].includes(query)), ...byValue])];
  }

  function search() {
    const query = plain(d3.select("#search").property("value").trim()), matches = d3.select("#matches");
    const found = query ? find(query) : null;
    matches.selectChildren().remove();
    mark(found, undefined);
    if (!found) return;
    matches.append("span").text(found.length === 1 ? "1 match " : `${found.length || "No"} matches `);
    matches.selectAll("button").data(found.slice(0, MOST_MATCHES)).join("button")
      .text((node) => data.names[node]).on("click", (_, node) => goTo(node));
    if (found.length === 1) goTo(found[0]);
  }

  function clearSearch() {
    d3.select("#search").property("value", "");
    search();
  }

  // Saving

  // Takes the calls that the drawing makes of a canvas, and builds an SVG from them.
  function svgContext(svg) {
    const ruler = document.createElement("canvas").getContext("2d");
    let path;
    const context = {
      globalAlpha: 1, lineWidth: 1,
      beginPath: () => (path = d3.pathRound(2)),
      measureText: (text) => Object.assign(ruler, { font: context.font }).measureText(text),
      fill: () => painted("path", "fill").attr("d", path.toString()),
      stroke: () => painted("path", "stroke").attr("d", path.toString()),
      name: (text) => svg.select(":scope > :last-child").append("title").text(writable(text)),
      fillText: (text, x, y) => written(painted("text", "fill"), text, x, y),
      strokeText: (text, x, y) => written(painted("text", "stroke"), text, x, y),
    };
    for (const name of ["moveTo", "lineTo", "arc", "rect"]) context[name] = (...numbers) => path[name](...numbers);

    function painted(tag, paint) {
      const colour = d3.color(context[`${paint}Style`]);
      const element = svg.append(tag).attr("fill", "none").attr(paint, colour.formatHex()).attr("opacity", colour.opacity * context.globalAlpha);
      return paint === "stroke" ? element.attr("stroke-width", context.lineWidth).attr("stroke-linejoin", "round") : element;
    }
    const writable = (text) => text.replace(/[\p{Cc}\p{Cs}\uFFFE\uFFFF]/gu, " ");
    const written = (element, text, x, y) => element.attr("x", x).attr("y", y + 4).text(writable(text));
    return context;
  }

  const KEY_HEIGHT = 18;

  // Every entry of the key at its place below the map: a colour, if it has one, and its text.
  function keyEntries() {
    const notes = [`Ties: ${[...state.layers].map(({ name }) => name).join(", ") || "none"}`];
    if (state.size) notes.push(`Size: ${state.size.name}`);
    if (data.first_side < everyNode.length) notes.push("Circles: first side. Squares: second side");
    const ruler = Object.assign(document.createElement("canvas").getContext("2d"), { font: "11px system-ui, sans-serif" });
    let y = height + KEY_HEIGHT * -0.3;
    return [[[null, `Colour: ${state.column.name}`], ...keys], notes.map((text) => [null, text])].flatMap((line) => {
      let x = width;
      return line.map(([colour, whole]) => {
        const text = clip(whole, Math.floor(width / 8)), length = ruler.measureText(text).width + 30;
        if (x + length > width) [x, y] = [12, y + KEY_HEIGHT];
        x += length;
        return { colour, text, x: x - length, y };
      });
    });
  }

  function drawAll(context) {
    drawTies(Infinity, context);
    context.lineWidth = 1;
    drawNodes(context, true);
    Object.assign(context, { font: "11px system-ui, sans-serif", textBaseline: "middle", fillStyle: "#fff" });
    context.beginPath();
    context.rect(0, height, width, 9 * height);
    context.fill();
    for (const { colour, text, x, y } of keyEntries()) {
      if (colour) {
        context.beginPath();
        context.arc(x, y, 5, 0, 2 * Math.PI);
        context.fillStyle = colour;
        context.fill();
      }
      context.fillStyle = "#222";
      context.fillText(text, x + (colour ? 9 : -5), y);
    }
  }

  function save(kind) {
    const whole = Math.ceil(keyEntries().at(-1).y + KEY_HEIGHT);
    const offer = (blob) => {
      const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: `map.${kind}` });
      link.click();
      setTimeout(() => URL.revokeObjectURL(link.href), 60000);
    };
    if (kind === "svg") {
      const svg = d3.create("svg").attr("viewBox", [0, 0, width, whole]).attr("width", "183mm").attr("font-size", 11).attr("font-family", "sans-serif");
      drawAll(svgContext(svg));
      offer(new Blob([new XMLSerializer().serializeToString(svg.node())], { type: "image/svg+xml" }));
    } else {
      const canvas = Object.assign(document.createElement("canvas"), { width: 3 * width, height: 3 * whole }), context = canvas.getContext("2d");
      context.scale(3, 3);
      context.fillStyle = "#fff";
      context.fillRect(0, 0, width, whole);
      drawAll(context);
      canvas.toBlob(offer);
    }
  }

  // Controls

  // The wheel scrolls the page, and so does one finger until the map is zoomed.
  const isForTheMap = { touchstart: (event) => event.touches.length > 1 || state.transform.k > 1, wheel: (event) => event.ctrlKey || event.metaKey };
  const zoom = d3.zoom().scaleExtent([1, 200])
    .filter((event) => isForTheMap[event.type]?.(event) ?? !event.button)
    .wheelDelta((event) => Math.max(-0.5, Math.min(0.5, -event.deltaY * (event.deltaMode ? 0.05 : 0.02))))
    .on("zoom", (event) => {
      state.transform = event.transform;
      drawTies(MOST_TIES_IN_MOTION);
      drawNodes();
    });

  function choice(id, items, take) {
    const select = d3.select(id).on("change", (event) => take(items[event.target.selectedIndex]));
    select.selectAll("option").data(items).join("option").text((item) => clip(item.name, 60));
  }

  choice("#colour", data.columns, (column) => {
    state.column = column;
    recolour();
    drawTies(MOST_TIES_IN_MOTION);
    search();
  });
  function showCommunities() {
    (state.step ?? state.split).columns.forEach((column, place) => Object.assign(data.columns[place], column));
    if (data.columns.indexOf(state.column) > 1) {
      state.column = data.columns[0];
      d3.select("#colour").property("selectedIndex", 0);
    }
    recolour();
    search();
  }
  choice("#level", data.levels, (split) => {
    state.split = split;
    showCommunities();
  });
  d3.select("#levels").property("hidden", data.levels.length < 2);
  choice("#size", [{ name: "nothing" }, ...data.sizes], (size) => {
    state.size = size.values ? size : null;
    const area = size.values && d3.scaleLinear(d3.extent(size.values), [0.3, 4]);
    growthOf = (node) => (area ? Math.sqrt(size.values[node] === null ? 0.3 : area(size.values[node])) : 1);
    drawTies(MOST_TIES_IN_MOTION);
    showFocus();
  });
  d3.select("#sizes").property("hidden", !data.sizes.length);
  for (const kind of ["svg", "png"]) d3.select(`#save-${kind}`).on("click", () => save(kind));
  choice("#view", data.views, (view) => {
    state.view = view;
    layOut();
  });
  const switches = d3.select("#layers").selectAll("label").data(data.layers).join("label");
  switches.append("input").attr("type", "checkbox").attr("autocomplete", "off").property("checked", true).on("change", (event, layer) => {
    state.layers[event.target.checked ? "add" : "delete"](layer);
    drawTies(MOST_TIES_IN_MOTION);
    choose(state.chosen);
  });
  switches.append("span").text(({ name, ends, count }) =>
    ` ${clip(name, 40)}` + (ends.length / 2 < count ? ` (${ends.length / 2} of ${count} shown)` : ""));

  // The slider's first place shows all layers together, and each further one a layer's own map.
  d3.select("#steps").property("hidden", !data.steps.length);
  d3.select("#step").attr("max", data.steps.length).on("input", (event) => {
    const place = event.target.value - 1, { chosen } = state;
    state.step = data.steps[place] ?? null;
    state.layers = new Set(state.step ? [data.layers[place]] : data.layers);
    switches.select("input").property("checked", (layer) => state.layers.has(layer));
    d3.select("#step-name").text(state.step ? clip(state.step.name, 40) : "all");
    d3.selectAll("#level, #view").property("disabled", state.step !== null);
    showCommunities();
    layOut();
    choose(chosen);
  });

  d3.select("#search").on("input", search).on("keydown", (event) => {
    if (event.key === "Enter") d3.select("#matches button").dispatch("click");
  });
  d3.select("#zoom-in").on("click", () => nodeCanvas.call(zoom.scaleBy, 1.6));
  d3.select("#zoom-out").on("click", () => nodeCanvas.call(zoom.scaleBy, 1 / 1.6));
  d3.select("#zoom-reset").on("click", () => {
    state.hovered = null;
    clearSearch();
    layOut();
  });
  nodeCanvas.call(zoom)
    .on("pointermove", (event) => event.pointerType === "touch" || event.buttons || hover(nodeAt(event)))
    .on("pointerleave", () => hover(null))
    .on("click", (event) => choose(nodeAt(event)))
    .on("keydown", (event) => {
      const step = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] }[event.key];
      const button = { "+": "#zoom-in", "=": "#zoom-in", "-": "#zoom-out", Escape: "#zoom-reset" }[event.key];
      if (event.ctrlKey || event.metaKey || event.altKey || !(step || button)) return;
      event.preventDefault();
      if (step) nodeCanvas.call(zoom.translateBy, ...step.map((sign) => (40 * sign) / state.transform.k));
      else d3.select(button).dispatch("click");
    });

  recolour();
  layOut();
  const watcher = new ResizeObserver(() => (stage.clientWidth === width && stage.clientHeight === height) || layOut());
  watcher.observe(stage);
  return () => {
    watcher.disconnect();
    clearTimeout(tiesTimer);
  };
}

// A study has a map for each site. Each is drawn on a fresh copy of the controls.
(() => {
  const whole = JSON.parse(document.getElementById("map-data").textContent), maps = whole.sites ?? [whole];
  const blank = document.getElementById("map").cloneNode(true);
  let stop = showMap(whole.sites ? structuredClone(maps[0]) : whole);
  d3.select("#site").on("change", (event) => {
    stop();
    document.getElementById("map").replaceWith(blank.cloneNode(true));
    stop = showMap(structuredClone(maps[event.target.selectedIndex]));
  }).selectAll("option").data(maps).join("option").text((map) => map.site);

  // On paper nothing can be opened.
  addEventListener("beforeprint", () => {
    const closed = d3.selectAll("details:not([open])").property("open", true);
    addEventListener("afterprint", () => closed.property("open", false), { once: true });
  });
})();
