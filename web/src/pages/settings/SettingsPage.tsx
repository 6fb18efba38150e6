import './settings.css';
import { PageHeader } from '../../components/PageHeader';
import { Tabs } from '../../components/Tabs';
import { useCan } from '../../hooks/useCan';
import { type PageProps, setQuery } from '../../hooks/useRoute';
import { AccountTab } from './AccountTab';
import { AlertsTab } from './AlertsTab';
import { AuditTab } from './AuditTab';
import { TokensTab } from './TokensTab';
import { UsersTab } from './UsersTab';

const TABS = [
  { value: 'users', label: 'Users', Content: UsersTab },
  { value: 'tokens', label: 'Tokens', Content: TokensTab },
  { value: 'alerts', label: 'Alerts', Content: AlertsTab },
  { value: 'audit', label: 'Audit log', Content: AuditTab },
  { value: 'account', label: 'Account', Content: AccountTab },
] as const;

export function SettingsPage({ query }: PageProps) {
  if (!useCan('admin')) {
    return (
      <>
        <PageHeader title="Settings" summary="Users, tokens, alerts and the audit log need the admin role." />
        <AccountTab />
      </>
    );
  }
  const { value, Content } = TABS.find((tab) => tab.value === query.get('tab')) ?? TABS[0];
  return (
    <>
      <PageHeader title="Settings" />
      <Tabs label="Settings" options={TABS} value={value} onChange={(tab) => setQuery({ tab })}><Content /></Tabs>
    </>
  );
}
