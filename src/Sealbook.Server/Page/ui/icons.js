import { svg } from "../core/dom.js";

const CIRCLE = "M21 12a9 9 0 1 1-18 0 9 9 0 0 1 18 0";
const SHIELD = "M12 3l7.5 3v5.5c0 4.5-3 8-7.5 9.5-4.5-1.5-7.5-5-7.5-9.5V6z";

const PATHS = {
  timeline: "M4 6h.01M4 12h.01M4 18h.01M9 6h11M9 12h11M9 18h7",
  overview: "M5 20v-7M12 20V4M19 20V9",
  sessions: "M4 4h7v4H4zM13 10h7v4h-7zM13 17h7v4h-7zM7 8v11h6M7 12h6",
  approvals: "M3 13l3-8h12l3 8v6H3zM3 13h5l1.5 3h5l1.5-3h5",
  keys: "M12 16a4 4 0 1 1-8 0 4 4 0 0 1 8 0M11 13l9-9M17 7l3 3M14.5 9.5l2 2",
  integrity: `${SHIELD}M9 12l2.2 2.2L15.2 10`,
  broken: `${SHIELD}M12 8v4.5M12 16h.01`,
  stop: "M8.3 3h7.4L21 8.3v7.4L15.7 21H8.3L3 15.7V8.3zM8.5 12h7",
  check: "M5 12.5l4.5 4.5L19 7.5",
  close: "M6 6l12 12M18 6L6 18",
  warning: "M12 4l9.5 16h-19zM12 10v4M12 17h.01",
  clock: `${CIRCLE}M12 7.5V12l3 2`,
  dot: "M14 12a2 2 0 1 1-4 0 2 2 0 0 1 4 0",
  search: "M17 10.5a6.5 6.5 0 1 1-13 0 6.5 6.5 0 0 1 13 0M15.5 15.5L20 20",
  download: "M12 4v11M7.5 11l4.5 4.5 4.5-4.5M5 20h14",
  theme: `${CIRCLE}M12 3v18M12 9l5-4M12 15l8.5-6.5`,
  leave: "M10 4H5v16h5M15 8l4 4-4 4M19 12H9",
};

/** @typedef {keyof typeof PATHS} IconName */

/** @param {IconName} name */
export const icon = (name) =>
  svg("svg", { class: "icon", viewBox: "0 0 24 24", "aria-hidden": "true" }, svg("path", { d: PATHS[name] }));
