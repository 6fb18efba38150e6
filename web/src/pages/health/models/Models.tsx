import { useCallback, useState } from 'preact/hooks';
import type { Paging } from '../../../../contract/common';
import { request } from '../../../api/client';
import { Button } from '../../../components/Button';
import { Empty } from '../../../components/Notice';
import { Panel } from '../../../components/Panel';
import { Pager } from '../../../components/Table';
import { usePaged } from '../../../hooks/usePaged';
import { LIVE_PERIOD_MS, SLOW_PERIOD_MS } from '../../../hooks/usePoll';
import { Lead } from '../shared';
import { AddModelDialog } from './AddModelDialog';
import { ModelEntry } from './ModelEntry';
import { TrainingForm } from './TrainingForm';
import { Trainings } from './Trainings';

export function Models() {
  const [adding, setAdding] = useState(false);
  const trainings = usePaged(
    useCallback(
      (paging: Paging, signal: AbortSignal) =>
        request('GET /trainings', { query: { ...paging, order: 'desc' }, signal }),
      [],
    ),
    { keyOf: ({ id }) => id, rows: 5, period_ms: LIVE_PERIOD_MS },
  );
  const models = usePaged(
    useCallback(
      (paging: Paging, signal: AbortSignal) => request('GET /models', { query: { ...paging, order: 'desc' }, signal }),
      [],
    ),
    { keyOf: ({ id }) => id, rows: 10, period_ms: SLOW_PERIOD_MS },
  );
  const tools = (
    <Button icon="upload" needs="operator" onClick={() => setAdding(true)}>
      Add a model file
    </Button>
  );
  return (
    <div class="columns aside">
      <TrainingForm onStarted={trainings.refresh} />
      <div class="stack">
        {trainings.data?.length !== 0 && <Trainings list={trainings} />}
        <Panel title="Models" source={models} tools={tools}>
          {(cards) =>
            cards.length === 0 ? (
              <Empty title="No model yet">
                Without one, each estimator learns from a run's own checkpoints, and so says nothing before the second.
                A model trained on earlier runs lets it estimate a new cell of that type from its first cycles.
              </Empty>
            ) : (
              <>
                <Lead>
                  There is nothing to switch on: from its next cycle, every run uses the newest model of each estimator
                  for its cell type, though never on samples that the model was trained on.
                </Lead>
                {cards.map((card) => (
                  <ModelEntry key={card.id} card={card} onDeleted={models.refresh} />
                ))}
                <Pager list={models} />
              </>
            )
          }
        </Panel>
      </div>
      {adding && <AddModelDialog onAdded={models.refresh} onClose={() => setAdding(false)} />}
    </div>
  );
}
