import { useState } from 'preact/hooks';
import { type ApiError, request, toApiError } from '../../../api/client';
import { FormDialog } from '../../../components/Dialog';
import { NumberField } from '../../../components/Field';
import { FilePicker } from '../../../components/FilePicker';
import { toast } from '../../../components/Toast';
import { count } from '../../../format';
import { inPlainWords, type Reading, ReadingOptions, readingQuery } from '../files/ReadingOptions';

interface Props {
  id: number;
  /** With the number of the first new checkpoint. */
  onAttached: (number: number | undefined, warnings: string[]) => void;
  onClose: () => void;
}

export function AttachDialog({ id, onAttached, onClose }: Props) {
  const [file, setFile] = useState<File | null>(null);
  const [cycle, setCycle] = useState<number | null>(null);
  const [soc_pct, setSoc] = useState<number | null>(null);
  const [temperature_c, setTemperature] = useState<number | null>(null);
  const [reading, setReading] = useState<Reading>({});
  const [refusal, setRefusal] = useState<ApiError>();

  const attach = async () => {
    if (!file) return;
    const place = {
      cycle: cycle ?? undefined,
      soc_pct: soc_pct ?? undefined,
      temperature_c: temperature_c ?? undefined,
    };
    try {
      const reply = await request('POST /runs/{id}/spectra', {
        id,
        file,
        query: { ...readingQuery(file, reading), ...place },
      });
      toast(`Attached ${count(reply.checkpoints.length, 'sweep')} at cycle ${reply.cycle}.`);
      onAttached(reply.checkpoints[0], reply.file.warnings);
    } catch (thrown) {
      const error = toApiError(thrown);
      setRefusal(error);
      throw inPlainWords(error);
    }
  };

  return (
    <FormDialog
      wide
      title="Attach a lab spectrum"
      submitLabel="Attach"
      disabled={!file}
      onSubmit={attach}
      onClose={onClose}
    >
      <p class="muted">Each sweep in the file becomes an impedance checkpoint of this run, for good.</p>
      <FilePicker
        label="Spectrum file"
        hint="BioLogic, Gamry, ZPlot, Digatron or plain CSV."
        file={file}
        onPick={setFile}
      />
      <div class="fields">
        <NumberField
          label="After cycle"
          min={0}
          step={1}
          value={cycle}
          onChange={setCycle}
          hint="By default, the latest."
        />
        <NumberField
          label="State of charge"
          unit="%"
          min={0}
          max={100}
          value={soc_pct}
          onChange={setSoc}
          hint="Needed to match an online spectrum, unless the file has it."
        />
        <NumberField
          label="Temperature"
          unit="°C"
          min={-100}
          max={200}
          value={temperature_c}
          onChange={setTemperature}
          hint="By default, the file's."
        />
      </div>
      <ReadingOptions kind="spectrum" value={reading} onChange={setReading} said={refusal?.message ?? ''} />
    </FormDialog>
  );
}
