import Activity from "@lucide/svelte/icons/activity";
import ArchiveRestore from "@lucide/svelte/icons/archive-restore";
import Check from "@lucide/svelte/icons/check";
import CircleAlert from "@lucide/svelte/icons/circle-alert";
import CircleCheck from "@lucide/svelte/icons/circle-check";
import CircleDashed from "@lucide/svelte/icons/circle-dashed";
import CircleQuestionMark from "@lucide/svelte/icons/circle-question-mark";
import CircleX from "@lucide/svelte/icons/circle-x";
import Copy from "@lucide/svelte/icons/copy";
import Database from "@lucide/svelte/icons/database";
import File from "@lucide/svelte/icons/file";
import FileDown from "@lucide/svelte/icons/file-down";
import FileSearch from "@lucide/svelte/icons/file-search";
import FlaskConical from "@lucide/svelte/icons/flask-conical";
import Inbox from "@lucide/svelte/icons/inbox";
import Info from "@lucide/svelte/icons/info";
import KeyRound from "@lucide/svelte/icons/key-round";
import Landmark from "@lucide/svelte/icons/landmark";
import ListChecks from "@lucide/svelte/icons/list-checks";
import PenLine from "@lucide/svelte/icons/pen-line";
import Plus from "@lucide/svelte/icons/plus";
import RefreshCw from "@lucide/svelte/icons/refresh-cw";
import Route from "@lucide/svelte/icons/route";
import Search from "@lucide/svelte/icons/search";
import Settings from "@lucide/svelte/icons/settings";
import ShieldCheck from "@lucide/svelte/icons/shield-check";
import X from "@lucide/svelte/icons/x";

export const ICONS = {
  add: Plus,
  bad: CircleX,
  check: Check,
  close: X,
  copy: Copy,
  database: Database,
  drop: FileDown,
  enrol: Landmark,
  file: File,
  good: CircleCheck,
  info: Info,
  inspect: FileSearch,
  key: KeyRound,
  list: ListChecks,
  missing: CircleDashed,
  pen: PenLine,
  practice: FlaskConical,
  pulse: Activity,
  restore: ArchiveRestore,
  review: Inbox,
  route: Route,
  search: Search,
  settings: Settings,
  shield: ShieldCheck,
  sync: RefreshCw,
  unknown: CircleQuestionMark,
  warn: CircleAlert,
};

export type IconName = keyof typeof ICONS;

/** A class that sets the colour of a verdict or a state. */
export type Tone = "good" | "bad" | "warn" | "practice" | "plain";
