import { useCallback, useEffect, useRef } from 'preact/hooks';
import type { Position, Run } from '../../../contract/runs';
import { ErrorNotice, Loading, Notice } from '../../components/Notice';
import { Panel } from '../../components/Panel';
import { type Polled, usePoll } from '../../hooks/usePoll';
import { Outline } from './Outline';
import { isOver, latestProtocol } from './run';

/** Mounted afresh for each version of the protocol. */
function ProtocolAt({ run, position }: { run: Run; position: Position }) {
  const { data: protocol, error } = usePoll(useCallback(() => latestProtocol(run.id), [run.id]));
  const box = useRef<HTMLDivElement>(null);
  const place = position.trail.join();
  useEffect(() => {
    const outline = box.current;
    const line = outline?.querySelector<HTMLElement>('[aria-current]');
    if (!outline || !line || outline.matches(':hover, :focus-within')) return;
    // Not scrollIntoView, which would move the page too.
    const top_px = line.offsetTop - outline.scrollTop;
    if (top_px < 0 || top_px + line.offsetHeight > outline.clientHeight)
      outline.scrollTop = line.offsetTop - outline.clientHeight / 2;
  }, [place, protocol]);

  if (protocol === undefined) return error ? <ErrorNotice error={error} /> : <Loading />;
  const parameters = Object.entries(position.parameters);
  return (
    <>
      {position.in_requested_checkpoint && !isOver(run) && (
        <Notice>A requested checkpoint is in progress. The run then goes on from the marked step.</Notice>
      )}
      <div
        ref={box}
        class={`run-outline ${run.state === 'running' ? 'going' : ''}`}
        role="group"
        aria-label="Outline"
        tabIndex={0}
      >
        <Outline
          protocol={protocol}
          trail={position.trail}
          repeats={position.repeats}
          parameters={position.parameters}
        />
      </div>
      {parameters.length > 0 && (
        <dl class="run-parameters">
          {parameters.map(([name, value]) => (
            <div key={name}>
              <dt>{name}</dt>
              <dd>{value}</dd>
            </div>
          ))}
        </dl>
      )}
    </>
  );
}

export function ProtocolPanel({ run, position }: { run: Run; position: Polled<Position> }) {
  const version = position.data?.version ?? 1;
  const tools = version > 1 && <span class="tag">amended: version {version}</span>;
  return (
    <Panel title="Protocol" source={position} tools={tools}>
      {(data) => <ProtocolAt key={data.version} run={run} position={data} />}
    </Panel>
  );
}
