// The search of a report. R/report-search.R writes the index that it reads. Names only ever become
// text nodes.
"use strict";

(function () {
  const DIGITS = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
  const PAGE = 10;
  const [form, box, status, results, more] = ["form", "box", "status", "results", "more"].map(
    (name) => document.getElementById("search-" + name)
  );
  const periods = form.dataset.periods.split("\t");
  let sides = null;
  let matches = [];

  // Case and accents do not count.
  function fold(text) {
    return text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
  }

  function readIndex() {
    return Array.from(document.querySelectorAll("template[data-names]"), (index) => {
      const { side, noun, width, names, clusters, paths } = index.dataset;
      const list = names.split("\t");
      return { side, noun, width: Number(width), names: list, keys: list.map(fold), clusters, paths };
    });
  }

  function decode(text, at, width) {
    const digits = Array.from(text.slice(at * width, (at + 1) * width));
    return digits.reduce((value, digit) => value * DIGITS.length + DIGITS.indexOf(digit), 0);
  }

  // Whole names come first, then names that begin with the query, and then those that hold it.
  function find(query) {
    sides = sides || readIndex();
    const ranks = [[], [], []];
    for (const side of sides) {
      side.keys.forEach((key, node) => {
        const at = key.indexOf(query);
        if (at >= 0) ranks[key === query ? 0 : at === 0 ? 1 : 2].push({ side, node });
      });
    }
    return ranks.flat();
  }

  function element(tag, properties, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  }

  function isolated(text) {
    return element("bdi", {}, text);
  }

  function clusterLink(side, cluster) {
    const link = { className: "cluster k" + cluster, href: "#" + side.side + "-" + cluster };
    return element("a", link, String(cluster));
  }

  // Runs of one cluster among `steps`, each of which has a period and a cluster.
  function runsOf(steps) {
    const runs = [];
    for (const { period, cluster } of steps) {
      const last = runs[runs.length - 1];
      if (last && last.cluster === cluster) last.to = period;
      else runs.push({ cluster, from: period, to: period });
    }
    return runs;
  }

  function span(run) {
    const first = isolated(periods[run.from]);
    return run.from === run.to ? [" in ", first] : [" from ", first, " to ", isolated(periods[run.to])];
  }

  function strip(steps) {
    const pieces = runsOf(steps).map((run) => {
      const length = run.to - run.from + 1;
      const label = run.cluster > 0 && length >= periods.length / 16 ? String(run.cluster) : "";
      const piece = element("span", { className: "k" + run.cluster }, label);
      piece.style.flexGrow = length;
      return piece;
    });
    return element("div", { className: "strip", ariaHidden: "true" }, ...pieces);
  }

  function note(...children) {
    return element("p", { className: "note" }, ...children);
  }

  function history(side, node) {
    const start = node * periods.length;
    if (start * side.width >= side.paths.length) {
      return periods.length > 1 ? [note("Its cluster in each period is left out of this page.")] : [];
    }
    const steps = periods.map((_, period) => ({
      period, cluster: decode(side.paths, start + period, side.width)
    }));
    const seen = steps.filter((step) => step.cluster > 0);
    if (seen.length === 0) return [note("Nothing is recorded for it, so its cluster is a guess.")];
    if (periods.length === 1) return [];
    const words = runsOf(seen).flatMap((run, k) => [
      k === 0 ? "Cluster " : "; ", clusterLink(side, run.cluster), ...span(run)
    ]);
    const quiet = steps.length - seen.length;
    const gaps = quiet > 0 ? ` It has no count in ${quiet} of the ${steps.length} periods.` : "";
    return [strip(steps), note(...words, "." + gaps)];
  }

  function result({ side, node }) {
    const cluster = decode(side.clusters, node, side.width);
    const typical = document.querySelector(`#${side.side}-${cluster} strong`);
    const heading = element(
      "p", {}, element("strong", {}, isolated(side.names[node])),
      ` is a ${side.noun}, ${periods.length > 1 ? "mostly " : ""}in cluster `, clusterLink(side, cluster)
    );
    if (typical) heading.append(" (", ...typical.cloneNode(true).childNodes, ")");
    return element("li", { className: "card", tabIndex: -1 }, heading, ...history(side, node));
  }

  function showMore() {
    const shown = results.children.length;
    results.append(...matches.slice(shown, shown + PAGE).map(result));
    more.hidden = results.children.length === matches.length;
    return results.children[shown];
  }

  function search() {
    const query = fold(box.value).trim();
    matches = query ? find(query) : [];
    results.replaceChildren();
    showMore();
    const n = matches.length;
    const found = n === 0 ? "No name matches." : n === 1 ? "1 name matches." : `${n.toLocaleString("en")} names match.`;
    status.textContent = query ? found : "Press / to come here, the arrow keys to move, and Esc to clear.";
  }

  // The arrow keys move through the box and the results, and Esc goes back to an empty box.
  function steer(event) {
    const stops = [box, ...results.children];
    const here = stops.findIndex((stop) => stop.contains(event.target));
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.ctrlKey || event.metaKey || event.altKey || event.isComposing) return;
    if (event.key === "/" && event.target !== box) {
      box.focus();
    } else if (event.key === "Escape" && here >= 0) {
      box.value = "";
      search();
      box.focus();
    } else if (step && here >= 0 && stops[here + step]) {
      stops[here + step].focus();
    } else {
      return;
    }
    event.preventDefault();
  }

  form.addEventListener("submit", (event) => {
    event.preventDefault();
    results.firstElementChild?.focus();
  });
  box.addEventListener("input", search);
  more.addEventListener("click", () => showMore().focus());
  document.addEventListener("keydown", steer);
  document.getElementById("search-off").hidden = true;
  form.hidden = false;
  search();
})();
