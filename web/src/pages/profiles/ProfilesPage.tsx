import { useCallback, useState } from 'preact/hooks';
import { request } from '../../api/client';
import { Empty, ErrorNotice, Loading } from '../../components/Notice';
import { withLabels } from '../../components/NumberFields';
import { PageHeader } from '../../components/PageHeader';
import { useDebounced } from '../../hooks/useDebounced';
import { usePoll } from '../../hooks/usePoll';
import { PROFILE_NUMBERS, ProfileForm } from './ProfileForm';
import { ProfileResult } from './ProfileResult';
import { FIRST_SETTINGS, requestFrom } from './settings';
import './profiles.css';

export function ProfilesPage() {
  const [settings, setSettings] = useState(FIRST_SETTINGS);
  const settled = useDebounced(settings);
  const { data, error, loading } = usePoll(
    useCallback(
      async (signal: AbortSignal) => {
        const body = requestFrom(settled);
        return body ? { body, settings: settled, profile: await request('POST /profiles', { body, signal }) } : null;
      },
      [settled],
    ),
  );
  return (
    <>
      <PageHeader title="Profiles" summary="What a drive cycle asks of a vehicle's pack, and of one cell in it." />
      <div class="columns aside">
        <ProfileForm settings={settings} onChange={(changes) => setSettings((before) => ({ ...before, ...changes }))} />
        <div class="stack" aria-busy={loading || settled !== settings}>
          <ErrorNotice error={withLabels(error, PROFILE_NUMBERS)} />
          {data ? (
            <ProfileResult {...data} stale={error !== undefined} />
          ) : (
            !error && (
              <div class="card">
                {data === null ? (
                  <Empty title="Choose a trace">
                    It is a table with a header, such as <code>time_s,speed_kmh</code>, and a row for each moment.
                  </Empty>
                ) : (
                  <Loading />
                )}
              </div>
            )
          )}
        </div>
      </div>
    </>
  );
}
