// Signs in, and keeps the log, the view and the open record in step with the address.

/** @import { Child } from "./core/dom.js" */
/** @import { Session } from "./core/types.js" */
import { ApiError, Log, SIGNED_OUT, messageOf, request } from "./core/api.js";
import { fill, h } from "./core/dom.js";
import { GuardWatch } from "./core/guard.js";
import { currentRoute, linkTo, viewParams } from "./core/route.js";
import { save, saved } from "./core/saved.js";
import { applyTheme, shell } from "./ui/shell.js";
import { empty, failed, loading } from "./ui/states.js";
import { approvals } from "./views/approvals.js";
import { integrity } from "./views/integrity.js";
import { keys } from "./views/keys.js";
import { overview } from "./views/overview.js";
import { openRecord } from "./views/record.js";
import { sessions } from "./views/sessions.js";
import { signIn, signInView } from "./views/sign-in.js";
import { timeline } from "./views/timeline.js";

/**
 * @typedef {object} Context
 * @property {Session} session
 * @property {Log} log
 * @property {GuardWatch} guard
 * @property {boolean} mayApprove
 * @property {AbortSignal} signal Aborted when this part leaves the page.
 */

const VIEWS = { timeline, overview, sessions, approvals, keys, integrity };
const VIEW_NAMES = /** @type {(keyof typeof VIEWS)[]} */ (Object.keys(VIEWS));
/** What a repair set aside has no guard. @param {Log} log */
const viewsOf = (log) => VIEW_NAMES.filter((view) => !log.isSetAside || !["approvals", "keys"].includes(view));
const root = /** @type {HTMLElement} */ (document.getElementById("app"));
let visit = new AbortController();

/**
 * Runs `show` now, and again whenever the address changes its key.
 * @type {(keyOf: () => string, show: (key: string, signal: AbortSignal) => void, outer: AbortSignal) => void}
 */
function follow(keyOf, show, outer) {
  /** @type {string | undefined} */
  let shown;
  let inner = new AbortController();
  const update = () => {
    if (keyOf() === shown) return;
    inner.abort();
    [inner, shown] = [new AbortController(), keyOf()];
    show(shown, AbortSignal.any([outer, inner.signal]));
  };
  addEventListener("hashchange", update, { signal: outer });
  update();
}

/** @type {(main: HTMLElement, context: Context) => void} */
function showView(main, context) {
  const name = viewsOf(context.log).find((view) => view === currentRoute().view);
  const [isFirst, focused] = [!main.hasChildNodes(), main.contains(document.activeElement) && document.activeElement?.id];
  fill(main, name ? VIEWS[name](context)
    : empty("search", "No such page", h("a", { href: linkTo("timeline") }, "Go to the timeline")));
  if (isFirst) return;
  scrollTo(0, 0);
  ((focused && document.getElementById(focused)) || main.querySelector("h1"))?.focus({ preventScroll: true });
}

/** @type {(session: Session, logs: string[], name: string, signal: AbortSignal) => void} */
function showLog(session, logs, name, signal) {
  const log = new Log(name);
  const mayApprove = session.may.includes("approve") && name !== "security" && !log.isSetAside;
  const context = { session, log, guard: new GuardWatch(log, session.id, signal), mayApprove, signal };
  const { element, main } = shell(context, { views: viewsOf(log), logs, signOut });
  fill(root, element);
  follow(() => `${currentRoute().view}?${viewParams()}`, (_, inner) => showView(main, { ...context, signal: inner }), signal);
  const recordOf = () => currentRoute().params.get("record") ?? "";
  follow(recordOf, (id, inner) => id && openRecord(id, { ...context, signal: inner }), signal);
}

/** Ends whatever was on the page. @param {Child} content */
function replacePage(content) {
  visit.abort();
  visit = new AbortController();
  document.title = "Sealbook";
  fill(root, content);
  return visit.signal;
}

/** @param {string} [message] */
function showSignIn(message) {
  replacePage(signInView(start, message));
  root.querySelector("input")?.focus();
}

async function signOut() {
  await request("DELETE", "v1/session");
  save("csrf", null);
  showSignIn();
}

async function start() {
  const signal = replacePage(h("main", { class: "alone" }, loading()));
  const code = /^#code=(.+)/.exec(location.hash)?.[1];
  let problem;
  if (code) {
    history.replaceState(null, "", "#/timeline");
    problem = await signIn(code).then(() => undefined, (error) => `That link works only once. ${messageOf(error)}`);
  }

  try {
    if (!saved("csrf")) return showSignIn(problem);
    const session = await request("GET", "v1/session");
    /** @type {string[]} */
    const logs = (await request("GET", "v1/logs")).logs.map((/** @type {{ name: string }} */ log) => log.name);
    if (signal.aborted) return;
    addEventListener(SIGNED_OUT, () => showSignIn("Your session has ended. Sign in again to go on."), { signal });
    const nameOf = () => currentRoute().params.get("log") || (logs[0] ?? "default");
    follow(nameOf, (name, inner) => showLog(session, logs, name, inner), signal);
  } catch (error) {
    if (error instanceof ApiError && error.status === 401) showSignIn(problem);
    else replacePage(h("main", { class: "alone" }, failed(error, start)));
  }
}

applyTheme();
addEventListener("hashchange", () => location.hash.startsWith("#code=") && start());
void start();
