// The page's state is in its address: #/VIEW?log=NAME&record=SEQ&FILTER.

export function currentRoute() {
  const [, view = "", query = ""] = /^#\/([a-z]*)\??(.*)$/s.exec(location.hash) ?? [];
  return { view: view || "timeline", params: new URLSearchParams(query) };
}

/** A link to a view of the present log. @param {string} view @param {URLSearchParams | Record<string, string>} [params] */
export function linkTo(view, params = {}) {
  const query = new URLSearchParams(params);
  const log = currentRoute().params.get("log");
  if (log && !query.has("log")) query.set("log", log);
  return `#/${view}${query.size ? `?${query}` : ""}`;
}

/** A link that opens a record over the present view or, with null, closes it. @param {number | null} seq */
export function linkToRecord(seq) {
  const { view, params } = currentRoute();
  if (seq === null) params.delete("record");
  else params.set("record", String(seq));
  return linkTo(view, params);
}

/** The parameters that belong to the view. */
export function viewParams() {
  const { params } = currentRoute();
  params.delete("log");
  params.delete("record");
  return params;
}
