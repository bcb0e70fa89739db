// What the page remembers in this browser. Where storage is blocked, it lasts until the page is closed.

// Servers under two paths of one site share its storage.
const PREFIX = `sealbook${location.pathname.replace(/\/$/, "")}.`;

/** @type {Map<string, string | null>} */
const unsaved = new Map();

/** @param {string} name */
export function saved(name) {
  try {
    return localStorage.getItem(PREFIX + name) ?? unsaved.get(name) ?? null;
  } catch {
    return unsaved.get(name) ?? null;
  }
}

/** @type {(name: string, value: string | null) => void} */
export function save(name, value) {
  try {
    if (value === null) localStorage.removeItem(PREFIX + name);
    else localStorage.setItem(PREFIX + name, value);
  } catch {
    unsaved.set(name, value);
  }
}
