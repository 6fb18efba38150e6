import { Badge } from '../../components/Badge';
import { Icon } from '../../components/Icon';
import { count, sentence } from '../../format';
import { type Check, type Finding, isInText } from './useCheck';

export function CheckBadge({ check: { findings, pending, error } }: { check: Check }) {
  const problems = findings.filter(({ tone }) => tone === 'alarm').length;
  if (error)
    return (
      <Badge tone="warning" icon="unlinked">
        Not checked
      </Badge>
    );
  if (pending)
    return (
      <Badge tone="neutral" icon="clock">
        Checking…
      </Badge>
    );
  if (problems > 0)
    return (
      <Badge tone="alarm" icon="warning">
        {count(problems, 'problem')}
      </Badge>
    );
  if (findings.length > 0)
    return (
      <Badge tone="warning" icon="info">
        {count(findings.length, 'warning')}
      </Badge>
    );
  return (
    <Badge tone="good" icon="check">
      No problems
    </Badge>
  );
}

const causeOf = ({ cause, fix }: Finding) => (
  <span>
    {sentence(cause).replace(/[^.?]$/, '$&.')} <span class="muted">{fix}</span>
  </span>
);

/** With `onJump`, each names its line, and leads there. */
export function Findings({ findings, onJump }: { findings: Finding[]; onJump?: (line: number) => void }) {
  if (findings.length === 0) return null;
  return (
    <ul class="findings" aria-label="Problems">
      {findings.map((finding, index) => (
        <li key={index} class={`tone-${finding.tone}`}>
          <Icon name={finding.tone === 'alarm' ? 'warning' : 'info'} />
          {onJump && isInText(finding) && finding.line > 0 && (
            <button type="button" onClick={() => onJump(finding.line)}>
              Line {finding.line}
            </button>
          )}
          {!isInText(finding) && (
            <strong>
              {finding.source}
              {finding.line > 0 && `, line ${finding.line}`}
            </strong>
          )}
          {causeOf(finding)}
        </li>
      ))}
    </ul>
  );
}
