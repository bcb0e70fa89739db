// What the page remembers in this browser. Where storage is blocked, it lasts until the page is closed.

/** @type {Map<string, string | null>} */
const unsaved = new Map();

/** @param {string} name */
export function saved(name) {
  try {
    return localStorage.getItem(`sealbook.${name}`) ?? unsaved.get(name) ?? null;
  } catch {
    return unsaved.get(name) ?? null;
  }
}

/** @type {(name: string, value: string | null) => void} */
export function save(name, value) {
  try {
    if (value === null) localStorage.removeItem(`sealbook.${name}`);
    else localStorage.setItem(`sealbook.${name}`, value);
  } catch {
    unsaved.set(name, value);
  }
}
