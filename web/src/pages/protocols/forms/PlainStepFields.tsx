import { useState } from 'preact/hooks';
import { type PlainStep, readPlainStep, writePlainStep } from '../text/plainStep';
import { MEASURES } from '../text/quantity';
import { parse } from '../text/syntax';
import { EndList } from './EndList';
import { QuantityField } from './QuantityField';

const C_RATE_HINT = '1C moves the rated capacity in one hour.';

/** The step is read from `source` once, since one that is half typed may not be readable. */
export function PlainStepFields({ source, onChange }: { source: string; onChange: (source: string) => void }) {
  const [step, setStep] = useState(() => readPlainStep(parse(source)));
  if (!step) return null;
  const change = (changes: Partial<PlainStep>) => {
    setStep({ ...step, ...changes });
    onChange(writePlainStep(source, { ...step, ...changes }));
  };
  const part = (name: 'level' | 'target' | 'duration' | 'period') => ({
    value: step[name],
    onChange: (value: string) => change({ [name]: value }),
  });
  const { action } = step;
  return (
    <>
      <div class="step-fields">
        {(action === 'charge' || action === 'discharge') && (
          <>
            <QuantityField
              label="Rate"
              required
              hint={C_RATE_HINT}
              measure={action === 'charge' ? MEASURES.charging : MEASURES.load}
              {...part('level')}
            />
            <QuantityField
              label="Then hold at"
              hint="CC-CV: the current then tapers. Without it, the rate stays constant."
              measure={MEASURES.voltage}
              {...part('target')}
            />
          </>
        )}
        {action === 'hold' && <QuantityField label="Voltage" required measure={MEASURES.voltage} {...part('level')} />}
        {action === 'go' && (
          <>
            <QuantityField label="State of charge" required measure={MEASURES.share} {...part('target')} />
            <QuantityField
              label="Rate"
              hint={`0.5C if empty. ${C_RATE_HINT}`}
              measure={MEASURES.current}
              {...part('level')}
            />
          </>
        )}
        <QuantityField
          label="Duration"
          hint="An end condition may cut it short."
          measure={MEASURES.time}
          {...part('duration')}
        />
        <QuantityField
          label="Record every"
          hint="As the protocol does, if empty."
          measure={MEASURES.period}
          {...part('period')}
        />
      </div>
      <EndList ends={step.ends} onChange={(ends) => change({ ends })} />
    </>
  );
}
