<script lang="ts">
  import { fileName, given, visible } from "../lib/format";
  import type { Settings } from "../lib/generated";
  import { me } from "../lib/me.svelte";
  import { onShow } from "../lib/navigation.svelte";
  import Activity from "../parts/Activity.svelte";
  import Card from "../parts/Card.svelte";
  import Field from "../parts/Field.svelte";
  import Page from "../parts/Page.svelte";
  import PathField from "../parts/PathField.svelte";
  import Problems from "../parts/Problems.svelte";
  import Anchors from "./Anchors.svelte";
  import Keys from "./Keys.svelte";
  import Network from "./Network.svelte";
  import Storage from "./Storage.svelte";

  const { task, report } = $derived(me);
  const change = (part: Partial<Settings>): Promise<void> => me.change(part);
  const typed = (key: "party" | "origin" | "user") => (event: Event & { currentTarget: HTMLInputElement }) =>
    change({ [key]: given(event.currentTarget.value) });

  onShow("Settings", () => me.load());
</script>

<Page title="Settings">
  <Activity {task} />
  <Problems problems={report?.problem ? [report.problem] : []} />
  {#if report}
    <Card title="You as a reviewer">
      <div class="columns">
        <Field
          label="Your organisation"
          hint="A signed letter must name it."
          value={me.party}
          onchange={typed("party")}
        />
        <Field
          label="Your AS"
          hint="The origin with which each question starts."
          value={me.origin}
          onchange={typed("origin")}
        />
        <Field
          label="Your own name"
          hint="For the history of your decisions."
          placeholder={report.user}
          value={report.settings.user ?? ""}
          onchange={typed("user")}
        />
      </div>
    </Card>
  {/if}
  <Anchors />
  <Keys />
  <Storage />
  <Network>
    {#if report}
      {@const { settings, allow_local_flag, https_root_flag } = report}
      <label class="check">
        <input
          type="checkbox"
          checked={settings.allow_local || allow_local_flag}
          disabled={allow_local_flag}
          onchange={() => change({ allow_local: !settings.allow_local })}
        />
        <span>
          Allow local addresses
          <small>
            {allow_local_flag
              ? "Set by --allow-local for this run."
              : "For a lab: lets repositories and registries be on loopback, link-local and private addresses."}
          </small>
        </span>
      </label>
      {#if https_root_flag}
        <p>Extra HTTPS root: {fileName(https_root_flag)} <small>Set by --https-root for this run.</small></p>
      {:else}
        <PathField
          label="Extra HTTPS root"
          none="Only the system's root certificates are trusted"
          value={settings.https_root}
          onchange={(https_root: string | null) => change({ https_root })}
        />
      {/if}
    {/if}
  </Network>
  {#if report}
    {@const { settings } = report}
    <Card title="Holdmark {report.version}">
      <label class="check">
        <input
          type="checkbox"
          checked={settings.stay_in_tray}
          onchange={() => change({ stay_in_tray: !settings.stay_in_tray })}
        />
        <span>
          Keep running when the window is closed
          <small>It goes on syncing your CAs. Open it again, or quit, from the tray icon.</small>
        </span>
      </label>
      <dl class="facts">
        <dt>Data folder</dt>
        <dd class="mono">{visible(report.home)}</dd>
      </dl>
    </Card>
  {/if}
</Page>
