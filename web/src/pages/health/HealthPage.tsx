import { PageHeader } from '../../components/PageHeader';
import { chosen, Tabs } from '../../components/Tabs';
import { type PageProps, setQuery } from '../../hooks/useRoute';
import { AllRuns } from './capacity/AllRuns';
import { AnalyseFile } from './files/AnalyseFile';
import { Models } from './models/Models';
import './health.css';

const TABS = [
  { value: 'cells', label: 'All cells' },
  { value: 'models', label: 'Models' },
  { value: 'file', label: 'Analyse a file' },
] as const;

export function HealthPage({ query }: PageProps) {
  const tab = chosen(TABS, query.get('tab'));
  return (
    <>
      <PageHeader
        title="Health"
        summary="State of health (SOH) is the capacity that a cell still has, in percent of its rating."
      />
      <Tabs label="Health" options={TABS} value={tab} onChange={(value) => setQuery({ tab: value })}>
        {tab === 'cells' && <AllRuns query={query} />}
        {tab === 'models' && <Models />}
        {tab === 'file' && <AnalyseFile model={query.get('model') ?? ''} />}
      </Tabs>
    </>
  );
}
