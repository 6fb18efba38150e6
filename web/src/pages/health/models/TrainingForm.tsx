import { useCallback, useState } from 'preact/hooks';
import type { RunHealth } from '../../../../contract/health';
import type { TrainableEstimator, TrainingSetting } from '../../../../contract/models';
import { request } from '../../../api/client';
import { SourceTag } from '../../../components/Badge';
import { Button } from '../../../components/Button';
import { Checkbox, NumberField, SelectField, TextField } from '../../../components/Field';
import { Empty, ErrorNotice } from '../../../components/Notice';
import { Panel } from '../../../components/Panel';
import { toast } from '../../../components/Toast';
import { count, sentence } from '../../../format';
import { useAction } from '../../../hooks/useAction';
import { usePoll } from '../../../hooks/usePoll';
import { LONG_LIST_PERIOD_MS, spoken } from '../shared';

const MOST_RUNS = 500;

type Value = string | number | undefined;

function Setting({
  setting,
  value,
  onChange,
}: {
  setting: TrainingSetting;
  value: Value;
  onChange: (value: Value) => void;
}) {
  const { name, help, choices, min, max, whole } = setting;
  const shared = {
    label: sentence(name.replace(/_s$/, ' (s)').replace(/_hz$/, ' (Hz)').replaceAll('_', ' ')),
    hint: spoken(help),
  };
  if (choices) {
    const options = choices.map((choice) => ({ value: choice, label: choice }));
    return <SelectField {...shared} options={options} value={String(value ?? setting.default)} onChange={onChange} />;
  }
  return (
    <NumberField
      {...shared}
      min={min}
      max={max ?? undefined}
      step={whole ? 1 : undefined}
      placeholder={setting.default}
      value={typeof value === 'number' ? value : null}
      onChange={(number) => onChange(number ?? undefined)}
    />
  );
}

function RunChoice({
  runs,
  ticked,
  onChange,
}: {
  runs: RunHealth[];
  ticked: RunHealth[];
  onChange: (ids: number[]) => void;
}) {
  const ids = ticked.map(({ id }) => id);
  const fits = ({ cell, rated_ah }: RunHealth) =>
    ticked.every((other) => other.cell === cell && other.rated_ah === rated_ah);
  return (
    <fieldset>
      <legend>Runs to learn from</legend>
      <ul class="health-runs">
        {runs.map((run) => (
          <li key={run.id}>
            <Checkbox
              checked={ids.includes(run.id)}
              disabled={!fits(run)}
              onChange={(on) => onChange(on ? [...ids, run.id] : ids.filter((id) => id !== run.id))}
              label={
                <>
                  <strong>Run {run.id}</strong> {run.name}
                  <span class="muted small">
                    {run.cell_id} {run.cell || 'No cell type'} · {count(run.measured_capacities, 'measurement')}{' '}
                    <SourceTag source={run.source} />
                  </span>
                </>
              }
            />
          </li>
        ))}
      </ul>
      <p class="muted small">All of one cell type. The more cells, the better it carries over to a new one.</p>
    </fieldset>
  );
}

function Form({
  estimators,
  runs,
  onStarted,
}: {
  estimators: TrainableEstimator[];
  runs: RunHealth[];
  onStarted: () => void;
}) {
  const [index, setIndex] = useState(0);
  const [ids, setIds] = useState<number[]>([]);
  const [cell, setCell] = useState('');
  const [hold_out, setHoldOut] = useState(true);
  const [values, setValues] = useState<Record<string, Value>>({});
  const { busy, error, perform } = useAction(onStarted);
  const method = estimators[index];
  if (!method) return null;
  const ticked = runs.filter(({ id }) => ids.includes(id)).reverse();
  const needsCell = ticked[0]?.cell === '';
  const submit = (event: Event) => {
    event.preventDefault();
    const settings: Record<string, string | number> = {};
    for (const { name } of method.settings) if (values[name] !== undefined) settings[name] = values[name];
    const body = {
      estimator: method.estimator,
      runs: ticked.map(({ id }) => id),
      settings,
      hold_out,
      ...(needsCell && { cell }),
    };
    perform(async () => toast(`Training ${(await request('POST /trainings', { body })).id} is queued.`));
  };
  return (
    <form class="form" onSubmit={submit}>
      <SelectField
        label="Estimator"
        options={estimators.map(({ estimator }, value) => ({ value, label: estimator }))}
        value={index}
        onChange={setIndex}
        hint={`${method.explanation} It needs ${method.input}.`}
      />
      <RunChoice runs={runs} ticked={ticked} onChange={setIds} />
      {needsCell && (
        <TextField
          label="Cell type"
          required
          value={cell}
          onChange={setCell}
          hint="These runs name none. Runs of this type will use the model."
        />
      )}
      <Checkbox label="Measure its accuracy on data left out (slower)" checked={hold_out} onChange={setHoldOut} />
      <details class="health-details">
        <summary>Settings</summary>
        <div class="form">
          {method.settings.map((setting) => (
            <Setting
              key={setting.name}
              setting={setting}
              value={values[setting.name]}
              onChange={(value) => setValues({ ...values, [setting.name]: value })}
            />
          ))}
        </div>
      </details>
      <ErrorNotice error={error} />
      <Button submit kind="primary" needs="operator" busy={busy} disabled={ticked.length === 0}>
        Train
      </Button>
    </form>
  );
}

export function TrainingForm({ onStarted }: { onStarted: () => void }) {
  const source = usePoll(
    useCallback(async (signal: AbortSignal) => {
      const [estimators, runs] = await Promise.all([
        request('GET /estimators', { signal }),
        request('GET /health', { query: { limit: MOST_RUNS }, signal }),
      ]);
      return { estimators, runs: runs.filter(({ measured_capacities }) => measured_capacities > 0) };
    }, []),
    LONG_LIST_PERIOD_MS,
  );
  return (
    <Panel title="Train a model" source={source} padded>
      {(data) =>
        data.runs.length > 0 ? (
          <Form {...data} onStarted={onStarted} />
        ) : (
          <Empty title="No run to learn from">
            A model learns from runs with capacity checkpoints, or from files stored as runs.
          </Empty>
        )
      }
    </Panel>
  );
}
