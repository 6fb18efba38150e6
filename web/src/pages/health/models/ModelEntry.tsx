import { Fragment } from 'preact';
import type { HeldOut, ModelCard } from '../../../../contract/models';
import { linkTo, request } from '../../../api/client';
import { Badge } from '../../../components/Badge';
import { LinkButton } from '../../../components/Button';
import { ConfirmButton } from '../../../components/ConfirmButton';
import { ErrorNotice, Notice } from '../../../components/Notice';
import { Readout } from '../../../components/Readout';
import { count, fixed, significant, utc } from '../../../format';
import { useAction } from '../../../hooks/useAction';
import { href } from '../../../hooks/useRoute';
import { interval, times } from '../shared';

function Accuracy({ held_out }: { held_out: HeldOut | undefined }) {
  if (!held_out) return <p class="muted">Its accuracy on data left out was not measured here.</p>;
  const { left_out, count: checks, covered, rmse_pct, max_pct, baseline_rmse_pct, folds } = held_out;
  if (checks === 0) return <p class="muted">Its accuracy could not be measured: {folds[0]?.note}.</p>;
  return (
    <>
      <dl class="readouts">
        <Readout
          label="Held-out error (RMS)"
          value={rmse_pct}
          decimals={2}
          unit="pt"
          detail={`At worst ${fixed(max_pct, 2)} pt`}
        />
        <Readout
          label="Baseline to beat"
          value={baseline_rmse_pct}
          decimals={2}
          unit="pt"
          detail="A line in cycle number"
        />
        <Readout label="Inside its 90 % interval" value={`${covered} of ${checks}`} unit="measurements" />
      </dl>
      {(rmse_pct ?? 0) > (baseline_rmse_pct ?? Infinity) && (
        <Notice tone="warning">It did worse than the baseline. More cells, aged further, usually help.</Notice>
      )}
      <p class="muted small">
        {left_out === 'cells'
          ? 'It was trained again without one cell at a time, and tested on that cell.'
          : "It was trained again on the first half of this cell's life, and tested on the second. " +
            'That says little about another cell.'}{' '}
        1 pt is 1 % of the rated capacity.
      </p>
    </>
  );
}

function Details({ card }: { card: ModelCard }) {
  const facts = [
    ['Trained', `${utc(card.created_utc_s)} UTC, by cellbench ${card.software_version}`],
    ['Examples', card.training.map(({ name, labels }) => `${labels} of ${name}`).join(', ')],
    [
      'Settings',
      Object.entries(card.settings)
        .map((setting) => setting.join(' '))
        .join(', '),
    ],
    ...(card.held_out?.folds ?? []).map(({ name, note, rmse_pct, count: checks }) => [
      `Tested on ${name}`,
      note || `${fixed(rmse_pct, 2)} pt RMS at ${count(checks, 'measurement')}`,
    ]),
  ];
  return (
    <details class="health-details">
      <summary>Details</summary>
      <dl class="facts small">
        {facts.map(([term, text], index) => (
          <Fragment key={index}>
            <dt>{term}</dt>
            <dd>{text}</dd>
          </Fragment>
        ))}
      </dl>
    </details>
  );
}

export function ModelEntry({ card, onDeleted }: { card: ModelCard; onDeleted: () => void }) {
  const {
    id,
    estimator,
    cell,
    rated_ah,
    newest,
    training,
    soh_range: [least, most],
  } = card;
  const { busy, error, perform } = useAction(onDeleted);
  return (
    <article class="health-model" aria-label={`Model ${id}`}>
      <header>
        <h3>
          Model {id}: {estimator} for {cell}
        </h3>
        {newest ? (
          <Badge tone="good" icon="check">
            current
          </Badge>
        ) : (
          <Badge tone="neutral">superseded</Badge>
        )}
        {training.some(({ source }) => source === 'simulated') && <span class="tag">trained on simulated cells</span>}
        <div class="actions">
          <LinkButton small needs="operator" href={href('health', null, { tab: 'file', model: id })}>
            Use on a file
          </LinkButton>
          <LinkButton small icon="download" href={linkTo('GET /models/{id}/file', { id })}>
            Download
          </LinkButton>
          <ConfirmButton
            small
            icon="trash"
            needs="admin"
            busy={busy}
            label="Delete"
            question={`Delete model ${id}?`}
            confirmLabel="Delete the model"
            onConfirm={() => perform(() => request('DELETE /models/{id}', { id }))}
          >
            Runs give it up at their next cycle. The estimates that it has made are kept.
          </ConfirmButton>
        </div>
      </header>
      <ErrorNotice error={error} />
      <p>
        It learned from {count(new Set(training.map(({ name }) => name)).size, 'cell')} at{' '}
        {interval(times(least, 100), times(most, 100), 1)} % of the rated {significant(rated_ah, 4)} Ah, and is less
        sure outside that.
      </p>
      <Accuracy held_out={card.held_out} />
      <Details card={card} />
    </article>
  );
}
