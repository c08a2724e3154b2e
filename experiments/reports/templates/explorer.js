// The charts and tables of a decision page, drawn from the JSON that studies/response/explorer.py gathers.
// Users' text reaches the page only through textContent, and Plotly only through `plain`.
"use strict";
(() => {
  const byId = (id) => document.getElementById(id);
  const data = JSON.parse(byId("page-data").textContent);
  const records = ({ columns, rows }) => rows.map((row) => Object.fromEntries(columns.map((key, n) => [key, row[n]])));
  const stages = data.stages.map((each) => ({ ...each, flights: records(each.flights), waves: new Map(each.waves) }));
  const markets = records(data.markets);
  const [first, last] = [stages[0], stages.at(-1)];
  const labelOf = (name) => stages.find((each) => each.name === name).label;
  const hubOf = (stage, carrier) => stage.hubs.find(([, name]) => name === carrier.name)[0];
  const unit = `${data.currency || "money"} a day`, perDay = `${data.currency} a day`.trim();
  let shownStage = last;

  const DAY = 1440, BLOCK_MINUTES = 15, ROWS_AT_FIRST = 12, ROWS_MORE = 100, AIRPORTS_NAMED = 10, PRINTED_WIDTH = 680;
  const INK = "#1c1c1c", GREY = "#6b6b6b", FAINT = "#e3e3e3", GAIN = "#0f4c81", LOSS = "#e08e00";

  // Words and numbers

  /** Plotly reads tags and entities in its labels. */
  const plain = (text) => String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
  const cut = (text, most) => ([...text].length > most ? [...text].slice(0, most - 1).join("") + "…" : text);
  const clock = (minute) => [Math.floor(minute / 60), minute % 60].map((n) => String(n).padStart(2, "0")).join(":");
  const sum = (values) => values.reduce((total, value) => total + value, 0);
  const fixed = (value, digits, sign = "negative") =>
    value.toLocaleString("en", { maximumFractionDigits: digits, signDisplay: sign }).replace("-", "−");
  const money = (value) => fixed(value, Math.abs(value) < 100 ? 2 : 0);
  const signed = (value) => fixed(value, Math.abs(value) < 100 ? 2 : 0, "exceptZero");

  function element(tag, text = "", properties = {}) {
    return Object.assign(document.createElement(tag), { textContent: text }, properties);
  }

  /** Fill a select, and return a function that gives the item chosen. */
  function chooser(id, items, label, onChange) {
    byId(id).replaceChildren(...items.map((item) => element("option", label(item))));
    byId(id).onchange = onChange;
    return () => items[byId(id).selectedIndex];
  }

  // Charts. Each is a function of its width, so that it can be drawn again for a phone or for paper.

  const charts = new Map();
  let isPrinting = false;

  function draw(place, figure = charts.get(place)) {
    charts.set(place, figure);
    const width = isPrinting ? PRINTED_WIDTH : place.clientWidth;
    const { traces, xaxis, yaxis, ...layout } = figure(width);
    const axis = { fixedrange: true, gridcolor: FAINT, zerolinecolor: GREY, automargin: true };
    const base = {
      width,
      margin: { l: 40, r: 16, t: 6, b: 24 },
      font: { family: "system-ui, sans-serif", size: 12, color: INK },
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", itemclick: false, itemdoubleclick: false },
      showlegend: false,
      dragmode: false,
      hovermode: "closest",
    };
    const whole = { ...base, xaxis: { ...axis, ...xaxis }, yaxis: { ...axis, ...yaxis }, ...layout };
    Plotly.react(place, traces, whole, { displayModeBar: false, scrollZoom: false, showTips: false });
  }

  const drawAll = () => charts.forEach((_, place) => draw(place));
  const hover = (texts) => ({ hoverinfo: "text", hovertext: texts.map(plain) });
  const rows = (labels) => ({
    tickvals: labels.map((_, n) => n),
    ticktext: labels.map((label) => plain(label) + " "),
    range: [labels.length - 0.5, -0.5],
    showgrid: false,
    zeroline: false,
  });

  function clockAxis(width, start = 0) {
    const step = width < 600 ? 240 : 120;
    const ticks = Array.from({ length: DAY / step + 1 }, (_, n) => n * step);
    return { range: [start, DAY], tickvals: ticks, ticktext: ticks.map(clock), zeroline: false, showgrid: true };
  }

  // The day: each carrier's waves, and the runway queues

  const blockStarts = Array.from({ length: DAY / BLOCK_MINUTES }, (_, n) => n * BLOCK_MINUTES);

  function movements(stage, carrier) {
    const hub = hubOf(stage, carrier), departures = blockStarts.map(() => 0), arrivals = [...departures];
    for (const flight of stage.flights.filter((each) => each.carrier === carrier.name)) {
      if (flight.origin === hub) departures[Math.floor(flight.departure / BLOCK_MINUTES)] += 1;
      if (flight.destination === hub) arrivals[Math.floor(flight.arrival / BLOCK_MINUTES)] += 1;
    }
    return { departures, arrivals };
  }

  /** One scale for every stage, with departures above the line and arrivals below it. */
  function mirroredAxis(series, title) {
    const most = Math.max(1, ...series.flatMap((each) => [...each.departures, ...each.arrivals]));
    const step = [1, 2, 5, 10, 20, 50, 100].find((size) => most / size < 3) ?? Math.ceil(most / 2);
    const ticks = [-2, -1, 0, 1, 2].map((n) => n * step);
    const range = [-1.05 * most, 1.2 * most];
    return { range, tickvals: ticks, ticktext: ticks.map((n) => String(Math.abs(n))), title: { text: title, font: { size: 11 } } };
  }

  const SIDES = [["departures", 1], ["arrivals", -1]];
  const dayFrame = (width) => ({ height: 190, xaxis: clockAxis(width), margin: { l: 48, r: 18, t: 4, b: 24 } });

  function wavesFigure(carrier, width) {
    const now = movements(shownStage, carrier), before = movements(first, carrier);
    const x = blockStarts.map((start) => start + BLOCK_MINUTES / 2), waves = shownStage.waves.get(carrier.name);
    const yaxis = mirroredAxis(stages.map((stage) => movements(stage, carrier)), "Flights");
    const traces = SIDES.map(([side, sign]) => ({
      type: "bar", name: side, x, y: now[side].map((n) => sign * n), width: BLOCK_MINUTES,
      marker: { color: carrier.colour, opacity: sign > 0 ? 0.85 : 0.45 },
      ...hover(now[side].map((n, k) => `${clock(blockStarts[k])}: ${n} ${side} (${first.label}: ${before[side][k]})`)),
    }));
    for (const [side, sign] of shownStage === first ? [] : SIDES) {
      const line = { color: INK, width: width < 800 ? 0.6 : 0.9, shape: "hvh" };
      traces.push({ x, y: before[side].map((n) => sign * n), mode: "lines", line, hoverinfo: "skip" });
    }
    const hasRoom = waves.every((at, n) => !n || (Math.abs(at - waves[n - 1]) / DAY) * width > 50);
    traces.push({
      x: waves, y: waves.map(() => 0.93 * yaxis.range[1]), mode: hasRoom ? "markers+text" : "markers",
      text: waves.map(clock), textposition: "middle right", textfont: { size: 10 },
      marker: { symbol: "triangle-down", color: INK, size: 7 }, ...hover(waves.map((at) => `Wave at ${clock(at)}`)),
    });
    return { ...dayFrame(width), traces, yaxis, barmode: "overlay" };
  }

  function queueFigure(number, width) {
    const now = shownStage.queues[number], before = first.queues[number];
    const traces = SIDES.map(([side, sign]) => ({
      name: side, x: now.minutes, y: now[side].map((wait) => sign * wait), mode: "none", fill: "tozeroy", hoveron: "points",
      fillcolor: sign > 0 ? "#9aa3ab" : "#cfd4d9",
      ...hover(now[side].map((wait, k) => `${clock(now.minutes[k])}: ${side} wait ${fixed(wait, 1)} min`)),
    }));
    for (const [side, sign] of shownStage === first ? [] : SIDES) {
      const y = before[side].map((wait) => sign * wait);
      traces.push({ x: before.minutes, y, mode: "lines", line: { color: INK, width: 1 }, hoverinfo: "skip" });
    }
    return { ...dayFrame(width), traces, yaxis: mirroredAxis(stages.map((stage) => stage.queues[number]), "Minutes") };
  }

  const panels = [
    ...data.carriers.map((carrier) => ({
      title: () => `${carrier.name} at ${hubOf(shownStage, carrier)}`,
      figure: (width) => wavesFigure(carrier, width),
      peaks: (stage) => SIDES.map(([side]) => `${side} ${Math.max(...movements(stage, carrier)[side])}`).join(", "),
    })),
    ...first.queues.map((queue, number) => ({
      title: () => `Runway queue at ${queue.airport}`,
      figure: (width) => queueFigure(number, width),
      peaks: (stage) => SIDES.map(([side]) => `${side} ${fixed(Math.max(...stage.queues[number][side]), 1)} min`).join(", "),
    })),
  ].map((panel) => {
    const box = element("div"), heading = element("h3"), place = element("div", "", { className: "chart", role: "img" });
    box.append(heading, place);
    byId("day-panels").append(box);
    return { ...panel, heading, place };
  });

  function showDay() {
    const outline = shownStage === first ? "" : ` The black line is “${first.label}”.`;
    const control = shownStage.name === "control" ? ` In the control, ${data.carriers[0].name} re-times freely without the change.` : "";
    const queues = first.queues.length ? " A queue is the wait that one more flight would meet." : " The scenario has no runway queues.";
    byId("day-note").textContent =
      `Shown: “${shownStage.label}”.${control} Departures are above the axis and arrivals below it, in blocks of ` +
      `${BLOCK_MINUTES} minutes of local time. ▼ marks the start of a planned wave; long-haul flights may leave ` +
      `outside the waves.${outline}${queues}`;
    for (const { title, figure, peaks, heading, place } of panels) {
      heading.replaceChildren(title(), element("span", ` · at the peak: ${peaks(shownStage)}`));
      place.ariaLabel = heading.textContent;
      draw(place, figure);
    }
  }

  // Any route

  const routeOf = (flight) => JSON.stringify([flight.origin, flight.destination].sort());
  const hubs = new Set(stages.flatMap((stage) => stage.hubs.map(([hub]) => hub)));
  const routeName = (route) => JSON.parse(route).sort((a, b) => hubs.has(b) - hubs.has(a)).join("–");
  const flown = new Map();
  for (const flight of stages.flatMap((stage) => stage.flights)) flown.set(routeOf(flight), (flown.get(routeOf(flight)) ?? 0) + 1);
  const routes = [...flown.keys()].sort((a, b) => routeName(a).localeCompare(routeName(b), "en"));
  const chosenRoute = chooser("route-choice", routes, routeName, showRoute);
  byId("route-choice").selectedIndex = routes.indexOf([...routes].sort((a, b) => flown.get(b) - flown.get(a))[0]);

  function showRoute() {
    const route = chosenRoute(), ends = route ? JSON.parse(route).sort((a, b) => hubs.has(b) - hubs.has(a)) : [];
    const compared = [first, shownStage === first ? last : shownStage];
    const lanes = ends.flatMap((origin) =>
      data.carriers.map((carrier) => {
        const isOwn = (each) => each.carrier === carrier.name && each.origin === origin && routeOf(each) === route;
        return { carrier, origin, sides: compared.map((stage) => stage.flights.filter(isOwn).sort((a, b) => a.departure - b.departure)) };
      }),
    ).filter((lane) => lane.sides.flat().length);
    byId("route-note").textContent = `Departures in local time. ○ is “${compared[0].label}”, and ◆ is “${compared[1].label}”.`;
    const traces = lanes.flatMap(({ carrier, sides }, row) =>
      sides.map((flights, side) => ({
        x: flights.map((each) => each.departure), y: flights.map(() => row + (side ? 0.17 : -0.17)), mode: "markers",
        marker: { symbol: side ? "diamond" : "circle-open", size: 9, color: carrier.colour, line: { width: side ? 0 : 1.5 } },
        ...hover(flights.map((each) => `${compared[side].label}: ${clock(each.departure)} to ${clock(each.arrival)}, ${fixed(each.passengers, 0)} passengers`)),
      })),
    );
    const shapes = lanes.map((_, row) => ({
      type: "line", xref: "paper", x0: 0, x1: 1, y0: row + 0.5, y1: row + 0.5, line: { color: FAINT, width: 1 },
    }));
    draw(byId("route-chart"), (width) => ({
      traces, shapes, height: 40 + 44 * Math.max(lanes.length, 1), xaxis: clockAxis(width - 200),
      yaxis: rows(lanes.map((lane) => `${cut(lane.carrier.name, width < 600 ? 8 : 20)} from ${lane.origin}`)),
    }));
    const header = ["Carrier", "From", "Stage", "Departures", "On board"];
    byId("route-table").tHead.replaceChildren(tableRow(header.map((text) => element("th", text, { scope: "col" }))));
    const listed = lanes.flatMap(({ carrier, origin, sides }) =>
      sides.map((flights, side) => [
        carrier.name, origin, compared[side].label, flights.map((each) => clock(each.departure)).join(" ") || "–",
        fixed(sum(flights.map((each) => each.passengers)), 0),
      ]),
    );
    byId("route-table").tBodies[0].replaceChildren(...listed.map((texts) => tableRow(texts.map((text) => element("td", text)))));
  }

  const stageButtons = stages.map((stage) => element("button", stage.label, { type: "button", onclick: () => showStage(stage) }));
  byId("stage-switch").append(...stageButtons);

  function showStage(stage) {
    shownStage = stage;
    stageButtons.forEach((button, n) => button.setAttribute("aria-pressed", stages[n] === stage));
    showDay();
    showRoute();
  }

  // The money

  const nameOf = (carrier) => carrier.name;
  const against = `“${labelOf(data.against)}”`;
  const moneyCarrier = chooser("money-carrier", data.carriers, nameOf, showMoney);
  const moneyView = chooser("money-view", [...data.waterfalls[0].keys()], (n) => data.waterfalls[0][n].title, showMoney);

  function showMoney() {
    const { steps, total, noise } = data.waterfalls[data.carriers.indexOf(moneyCarrier())][moneyView()];
    const labels = [...steps.map(([label]) => label), "In all"], amounts = [...steps.map(([, amount]) => amount), total];
    const reached = [0, ...steps.map((_, n) => sum(amounts.slice(0, n + 1)))];
    const [low, high] = [Math.min(...reached), Math.max(...reached)];
    const trace = {
      type: "waterfall", orientation: "h", y: labels.map((_, n) => n), x: amounts, hoverinfo: "skip",
      measure: [...steps.map(() => "relative"), "total"], connector: { line: { color: GREY, width: 0.6 } },
      increasing: { marker: { color: GAIN } }, decreasing: { marker: { color: LOSS } }, totals: { marker: { color: INK } },
    };
    // The amounts stand in a column of their own, where no bar can hide them.
    const annotations = amounts.map((amount, n) => ({
      text: signed(amount), xref: "paper", x: 1, xanchor: "right", xshift: 78, y: n, showarrow: false,
    }));
    const room = 0.03 * (high - low) || 1;
    draw(byId("money-chart"), () => ({
      traces: [trace], annotations, height: 380, margin: { l: 40, r: 80, t: 6, b: 40 }, yaxis: rows(labels),
      xaxis: { range: [low - room, high + room], title: { text: `Change in profit (${unit})` } },
    }));
    byId("money-chart").ariaLabel = labels.map((label, n) => `${label} ${signed(amounts[n])}`).join("; ");
    byId("money-note").textContent =
      `The change in ${moneyCarrier().name}’s profit since ${against}. A cost that rises counts below zero. ` +
      `In all, ${signed(total)}, ${total && Math.abs(total) <= noise ? "which is within the" : "with a"} noise of ±${money(noise)}.`;
  }

  // The map

  const mapCarrier = chooser("map-carrier", data.carriers, nameOf, showMap);

  function lines(parts, style) {
    const along = (axis) => parts.flatMap((part) => [...part[axis], null]);
    return { x: along(0), y: along(1), mode: "lines", hoverinfo: "skip", ...style };
  }

  function showMap() {
    const carrier = mapCarrier(), hub = hubOf(last, carrier), map = data.maps.find((each) => each.hub === hub);
    const places = new Map(map.airports), changes = new Map();
    for (const market of markets.filter((each) => each.carrier === carrier.name)) {
      const spokes = [market.origin, market.destination].filter((code) => code !== hub);
      for (const code of spokes) changes.set(code, (changes.get(code) ?? 0) + market.revenue_change / spokes.length);
    }
    const spokes = [...changes].sort((a, b) => Math.abs(b[1]) - Math.abs(a[1])), most = Math.abs(spokes[0]?.[1]) || 1;
    const at = (axis) => spokes.map(([code]) => places.get(code)[axis]), coast = { color: "#b4bcc4", width: 0.6 };
    const traces = [
      lines(map.land, { fill: "toself", fillcolor: "#fbfaf6", line: coast }),
      lines(map.lakes, { fill: "toself", fillcolor: "#e4edf4", line: coast }),
      lines(map.borders, { line: coast }),
      lines(spokes.map(([code]) => places.get(code).map((km) => [0, km])), { line: { color: "#d3d7db", width: 0.6 } }),
      {
        x: at(0), y: at(1), mode: "markers+text", textposition: "top center", textfont: { size: 10 },
        customdata: spokes.map(([code]) => code),
        marker: {
          symbol: spokes.map(([, change]) => (change > 0 ? "triangle-up" : change < 0 ? "triangle-down" : "circle")),
          color: spokes.map(([, change]) => (change > 0 ? GAIN : change < 0 ? LOSS : GREY)),
          size: spokes.map(([, change]) => 5 + 15 * Math.sqrt(Math.abs(change) / most)),
          opacity: 0.9, line: { color: "#fff", width: 0.5 },
        },
        ...hover(spokes.map(([code, change]) => `${code}: ${signed(change)} ${perDay}`)),
      },
      {
        x: [0], y: [0], mode: "markers", ...hover([hub]), marker: { size: 9, color: "#fff", line: { color: INK, width: 2 } },
      },
    ];
    // A large network's few remote spokes would shrink all the rest.
    const km = spokes.map(([code]) => Math.hypot(...places.get(code)));
    const reach = spokes.length > 40 ? 1.25 * [...km].sort((a, b) => a - b)[Math.floor(0.95 * km.length)] : Infinity;
    const ends = [0, 1].map((axis) => [0, ...at(axis).filter((_, n) => km[n] <= reach)]).map((each) => [Math.min(...each), Math.max(...each)]);
    draw(byId("map-chart"), (width) => {
      const sizes = [width, Math.min(380, 0.8 * width)];
      const scale = 1.15 * Math.max(...ends.map(([low, high], axis) => Math.max(high - low, 600) / sizes[axis]));
      const [xaxis, yaxis] = ends.map(([low, high], axis) => ({
        visible: false, range: [-1, 1].map((sign) => (low + high + sign * scale * sizes[axis]) / 2),
      }));
      const taken = []; // where names would overlap, the larger change is named
      traces.find((trace) => trace.customdata).text = spokes.map(([code]) => {
        const [x, y] = places.get(code).map((distance) => distance / scale);
        if (taken.length >= AIRPORTS_NAMED || taken.some(([a, b]) => Math.abs(a - x) < 28 && Math.abs(b - y) < 18)) return "";
        taken.push([x, y]);
        return plain(code);
      });
      return { traces, xaxis, yaxis, height: sizes[1], margin: { l: 0, r: 0, t: 0, b: 0 }, plot_bgcolor: "#e4edf4" };
    });
    const beyond = spokes.filter((_, n) => km[n] > reach).map(([code, change]) => `${code} ${signed(change)}`);
    byId("map-note").textContent =
      `The change in ${carrier.name}’s revenue since ${against}, round ${hub} (○): ▲ won, ▼ lost` +
      (spokes.length ? `, at most ${money(Math.abs(spokes[0][1]))} ${perDay}` : "") +
      ". A connecting market counts half at each end. Pick an airport to see its route." +
      (beyond.length ? ` Further off: ${beyond.join(", ")}.` : "");
  }

  function pickAirport({ points: [point] }) {
    const number = routes.indexOf(routeOf({ origin: hubOf(last, mapCarrier()), destination: point.customdata }));
    if (number < 0) return;
    byId("route-choice").selectedIndex = number;
    showRoute();
    byId("route").scrollIntoView();
  }

  // Tables to sort, search and download

  function tableRow(cells) {
    const row = element("tr");
    row.append(...cells);
    return row;
  }

  /** A spreadsheet would run text that opens like a formula, and an apostrophe stops it. */
  function csvCell(value) {
    if (typeof value !== "string") return value ?? "";
    return `"${(/^[\s=+\-@]/.test(value) ? "'" + value : value).replaceAll('"', '""')}"`;
  }

  /** Columns are [key, heading] for text, and [key, heading, how to write it] for numbers. */
  function listing(name, items, columns, filters, order) {
    const table = byId(`${name}-table`), search = byId(`${name}-search`);
    let shown = ROWS_AT_FIRST;
    const restart = () => ((shown = ROWS_AT_FIRST), show());
    const carrier = chooser(`${name}-carrier`, [null, ...data.carriers], (each) => each?.name ?? "All", restart);
    const filter = chooser(`${name}-filter`, filters, ([label]) => label, restart);
    const written = (item, [key, , write]) => (item[key] === null ? "–" : (write ?? String)(item[key]));
    const headings = columns.map(([key, heading, write]) => {
      const cell = element("th", "", { scope: "col", className: write ? "number" : "" });
      const onclick = () => {
        order = { key, sign: order.key === key ? -order.sign : write ? -1 : 1 };
        show();
      };
      cell.append(element("button", heading, { type: "button", onclick }));
      return cell;
    });
    table.tHead.append(tableRow(headings));

    /** The rows that the choices leave: as they were given, largest first, until a heading is picked. */
    function found() {
      const words = search.value.toLowerCase().split(/[\s–]+/).filter(Boolean), texts = columns.filter(([, , write]) => !write);
      const matches = (item) => words.every((word) => texts.some(([key]) => item[key]?.toLowerCase().includes(word)));
      const kept = items.filter((item) => (!carrier() || item.carrier === carrier().name) && filter()[1](item) && matches(item));
      const { key, sign } = order;
      return key ? kept.sort((a, b) => (a[key] === null) - (b[key] === null) || sign * ((a[key] > b[key]) - (a[key] < b[key]))) : kept;
    }

    function show() {
      const kept = found();
      const cells = (item) => columns.map((column) => element("td", written(item, column), { className: column[2] ? "number" : "" }));
      table.tBodies[0].replaceChildren(...kept.slice(0, shown).map((item) => tableRow(cells(item))));
      const direction = order.sign > 0 ? "ascending" : "descending";
      headings.forEach((cell, n) => cell.setAttribute("aria-sort", columns[n][0] === order.key ? direction : "none"));
      const count = `${fixed(Math.min(shown, kept.length), 0)} of ${fixed(kept.length, 0)} shown`;
      byId(`${name}-count`).textContent = kept.length ? `${count}${order.key ? "" : ", the largest first"}.` : "There are none.";
      byId(`${name}-more`).hidden = kept.length <= shown;
    }

    search.oninput = restart;
    byId(`${name}-more`).onclick = () => ((shown += ROWS_MORE), show());
    byId(`${name}-download`).onclick = () => {
      const keys = columns.map(([key]) => key), body = found().map((item) => keys.map((key) => csvCell(item[key])));
      const text = [keys, ...body].map((row) => row.join(",") + "\r\n").join("");
      const href = URL.createObjectURL(new Blob(["\ufeff", text], { type: "text/csv" })); // the mark tells Excel of UTF-8
      element("a", "", { href, download: `${name}.csv` }).click();
    };
    show();
  }

  function showTables() {
    const largestFirst = (items, size) => [...items].sort((a, b) => Math.abs(size(b)) - Math.abs(size(a)));
    const steps = { move: "The change", equilibrium: "An answer", control: "Control" };
    const changes = records(data.changes).map((each) => ({ ...each, step: steps[each.stage] }));
    const filters = [["The change and the answers", (item) => item.stage !== "control"]];
    for (const { name } of stages.slice(1)) filters.push([steps[name], (item) => item.stage === name]);
    listing(
      "moved",
      largestFirst(changes, (each) => each.shift_minutes ?? 0),
      [
        ["carrier", "Carrier"], ["origin", "From"], ["destination", "To"], ["old_departure", "Was"], ["new_departure", "Now"],
        ["shift_minutes", "Shift (min)", signed], ["change", "Change"], ["step", "Step"],
        ["old_aircraft", "Type before"], ["new_aircraft", "Type now"],
      ],
      filters,
      {},
    );
    const passengers = (value) => value.toLocaleString("en", { minimumFractionDigits: 1, maximumFractionDigits: 1 });
    byId("markets-note").textContent = `From ${against} to “${last.label}”, with both directions together. Figures are for a day${data.currency && `, and revenue is in ${data.currency}`}.`;
    listing(
      "markets",
      largestFirst(markets, (each) => each.revenue_change),
      [
        ["carrier", "Carrier"], ["origin", "Between"], ["destination", "And"], ["revenue_change", "Revenue change", signed],
        ["revenue_before", "Revenue before", money], ["revenue_after", "Revenue after", money],
        ["passengers_before", "Passengers before", passengers], ["passengers_after", "Passengers after", passengers],
      ],
      [["Won and lost", () => true], ["Won", (item) => item.revenue_change > 0], ["Lost", (item) => item.revenue_change < 0]],
      {},
    );
  }

  // Structures compared, and the assumptions that matter

  function structuresFigure() {
    const y = data.options.map((_, n) => n), of = (key) => data.options.map((option) => option[key]);
    const points = (key, name, symbol) => ({
      x: of(key), y, name, mode: "markers", marker: { symbol, size: 10, color: GAIN }, ...hover(of(key).map(signed)),
    });
    const after = { ...points("after_answer", "After, with its noise", "diamond"), error_x: { array: of("noise"), color: GAIN, thickness: 1 } };
    return {
      traces: [points("before_answer", "Before answers", "circle-open"), after], showlegend: true, height: 100 + 34 * y.length,
      yaxis: rows(of("name").map((name) => cut(name, 20))), xaxis: { rangemode: "tozero", title: { text: `Change in profit (${unit})` } },
    };
  }

  function driversFigure(width) {
    const { bars } = data.drivers, y = bars.map((_, n) => n);
    const ends = (n, name, symbol) => ({
      x: bars.map((bar) => bar[n]), y, name, mode: "markers", marker: { symbol, size: 10, color: GAIN, line: { width: 1.5, color: GAIN } },
      ...hover(bars.map((bar) => signed(bar[n]))),
    });
    const spans = lines(bars.map(([, low, high], n) => [[low, high], [n, n]]), { line: { color: "#b9cde0", width: 6 }, showlegend: false });
    return {
      traces: [spans, ends(1, "At its lowest", "circle-open"), ends(2, "At its highest", "diamond")], showlegend: true,
      height: 100 + 30 * y.length, yaxis: rows(bars.map(([label]) => cut(label, width < 500 ? 22 : 40))),
      xaxis: { rangemode: "tozero", title: { text: `Worth (${unit})` } },
    };
  }

  showStage(last);
  showMoney();
  showMap();
  byId("map-chart").on("plotly_click", pickAirport);
  showTables();
  if (byId("structures-chart")) draw(byId("structures-chart"), structuresFigure);
  if (byId("ranges-chart")) draw(byId("ranges-chart"), driversFigure);

  let drawnWidth = innerWidth; // a phone also resizes when its address bar slides away
  addEventListener("resize", () => drawnWidth !== innerWidth && ((drawnWidth = innerWidth), drawAll()));
  addEventListener("beforeprint", () => ((isPrinting = true), drawAll()));
  addEventListener("afterprint", () => ((isPrinting = false), drawAll()));
})();
