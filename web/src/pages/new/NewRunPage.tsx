import { useCallback, useState } from 'preact/hooks';
import type { CellDefinition } from '../../../contract/cells';
import type { RunRequest } from '../../../contract/start';
import { request } from '../../api/client';
import { Notice } from '../../components/Notice';
import { PageHeader } from '../../components/PageHeader';
import { Card } from '../../components/Panel';
import { usePoll } from '../../hooks/usePoll';
import { type PageProps, setQuery } from '../../hooks/useRoute';
import { useRatings, useRegisteredCells } from '../cells/cellTypes';
import { CellCard } from './CellCard';
import { CellPlacements } from './CellPlacements';
import { ChannelPicker } from './ChannelPicker';
import { useChecks } from './checks';
import { DryRunCard } from './DryRunCard';
import { placeCells, type Placement } from './placements';
import { type GivenValues, ProtocolCard } from './ProtocolCard';
import { StartCard } from './StartCard';
import { type Order, StartDialog } from './StartDialog';
import './new.css';

const CELLS_PERIOD_MS = 15_000;

const loadChannels = (signal: AbortSignal) => request('GET /channels', { signal });

function useProtocol(id: string | null, version: string | null) {
  const { data, error, loading } = usePoll(
    useCallback(
      async (signal: AbortSignal) =>
        id === null
          ? undefined
          : request('GET /protocols/{id}', {
              id,
              query: { version: version === null ? undefined : Number(version) },
              signal,
            }),
      [id, version],
    ),
  );
  return loading ? {} : { protocol: error ? undefined : data, error };
}

/** The cell and the protocol are kept in the address. An emptied parameter has its default. */
export function NewRunPage({ query }: PageProps) {
  const rack = usePoll(loadChannels).data ?? [];
  const cells = useRegisteredCells(CELLS_PERIOD_MS);
  const chosenCell = {
    id: query.get('cell') ?? undefined,
    type: query.has('cell') ? undefined : (query.get('type') ?? undefined),
  };
  const cell = cells.data?.find(({ id }) => id === chosenCell.id);
  const { ratings } = useRatings((cell?.definition as CellDefinition | undefined) ?? chosenCell.type);
  const { protocol, error } = useProtocol(query.get('protocol'), query.get('version'));
  const [values, setValues] = useState<{ of?: number; given: GivenValues }>({ given: {} });
  const given = values.of === protocol?.id ? values.given : {};
  const [picked, setPicked] = useState<string[]>();
  const [typedIds, setTypedIds] = useState<ReadonlyMap<string, string>>(new Map());
  const [order, setOrder] = useState<Order>();

  const channels = picked ?? rack.map(({ name }) => name).filter((name) => query.getAll('channel').includes(name));
  const placements: Placement[] = cell
    ? placeCells(channels, typedIds, cell, cells.data ?? [])
    : channels.map((channel) => ({ channel }));
  const misplaced = placements.find(({ problem }) => problem);
  const tryOn = channels[0] ?? (rack.find(({ chamber }) => chamber !== null) ?? rack[0])?.name;
  const hasCell = cell !== undefined || chosenCell.type !== undefined;
  const body: RunRequest | undefined =
    hasCell && protocol && tryOn !== undefined
      ? {
          channel: tryOn,
          cell: chosenCell.type,
          cell_id: cell?.id,
          protocol_id: protocol.id,
          protocol_version: protocol.version,
          parameters: Object.fromEntries(Object.entries(given).filter(([, value]) => String(value).trim() !== '')),
        }
      : undefined;
  const checks = useChecks(body);

  const obstacles: [holds: boolean, advice: string][] = [
    [!hasCell, 'Choose a cell.'],
    [!protocol, 'Choose a protocol.'],
    [channels.length === 0, 'Choose a channel.'],
    [misplaced !== undefined, `${misplaced?.channel ?? ''}: ${misplaced?.problem ?? ''}`],
    [checks.compiled.isCurrent && !checks.compiles, 'Mend what the dry run reports.'],
    [!checks.tried.isCurrent || !ratings, 'Waiting for the dry run…'],
  ];
  const review = (extras: Partial<RunRequest>) => {
    if (!body || !ratings || !protocol) return;
    const requests = placements.map(({ channel, cellId }) => ({ ...body, ...extras, channel, cell_id: cellId }));
    setOrder({ title: extras.name ?? protocol.name, requests, ratings, dryRun: checks.tried.result });
  };
  const closeOrder = (started: string[]) => {
    setOrder(undefined);
    if (started.length === 0) return;
    // The channels that are left keep their cells.
    const left = placements.filter(({ channel }) => !started.includes(channel));
    setPicked(left.map(({ channel }) => channel));
    setTypedIds(new Map(left.map(({ channel, cellId = '' }) => [channel, cellId])));
    if (left[0]?.cellId) setQuery({ cell: left[0].cellId });
    cells.refresh();
  };
  return (
    <>
      <PageHeader title="New run" summary="Nothing is switched on until you have reviewed and confirmed the start." />
      <div class="new-run">
        <CellCard
          chosen={chosenCell}
          cells={cells.data}
          ratings={ratings}
          onChange={({ id, type }) => {
            setTypedIds(new Map());
            setQuery({ cell: id, type });
          }}
          onRegistered={cells.refresh}
        />
        <ProtocolCard
          id={Number(query.get('protocol') ?? 0)}
          {...{ protocol, error, given }}
          compiled={checks.compiled.result}
          onChoose={(id) => setQuery({ protocol: id, version: null })}
          onGive={(changed) => setValues({ of: protocol?.id, given: changed })}
        />
        <Card title="3. Channels" padded>
          <ChannelPicker chosen={channels} onChange={setPicked} />
          {cell && channels.length > 1 && (
            <CellPlacements
              placements={placements}
              typed={typedIds}
              chosen={cell}
              cells={cells.data ?? []}
              onChange={setTypedIds}
            />
          )}
          {channels.length === 1 && misplaced && <Notice tone="alarm">{misplaced.problem}</Notice>}
        </Card>
        <div class="stack outcome">
          <DryRunCard checks={checks} channel={body?.channel} />
          <StartCard
            defaultName={protocol?.name}
            obstacle={obstacles.find(([holds]) => holds)?.[1]}
            onReview={review}
          />
        </div>
      </div>
      {order && <StartDialog order={order} onClose={closeOrder} />}
    </>
  );
}
