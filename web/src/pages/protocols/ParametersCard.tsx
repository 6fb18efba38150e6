import { useState } from 'preact/hooks';
import type { DeclaredParameter } from '../../../contract/protocols';
import { Button } from '../../components/Button';
import { Card } from '../../components/Panel';
import { Table } from '../../components/Table';
import { significant, UNKNOWN } from '../../format';
import type { Content } from './drafts';
import { ParameterDialog } from './forms/ParameterDialog';
import { setMember } from './text/edits';
import { find, type Value, written } from './text/syntax';

interface Props {
  content: Content;
  root: Value;
  /** The daemon's, for their values. */
  declared: DeclaredParameter[];
  readOnly: boolean;
  onChange: (text: string) => void;
}

function rangeOf(declaration: Value): string {
  const [min, max] = ['min', 'max'].map((key) => written(find(declaration, [key])));
  return [min && `from ${min}`, max && `up to ${max}`].filter(Boolean).join(' ') || UNKNOWN;
}

function valueOf(parameter: DeclaredParameter | undefined): string {
  return parameter?.unit ? `${significant(parameter.value, 4)} ${parameter.unit}` : '';
}

export function ParametersCard({ content, root, declared, readOnly, onChange }: Props) {
  const [edited, setEdited] = useState<string>();
  const parameters = find(root, ['parameters']);
  const entries = parameters?.kind === 'object' ? parameters.entries : [];
  return (
    <Card
      title="Parameters"
      tools={
        !readOnly && (
          <Button small icon="plus" onClick={() => setEdited('')}>
            Add a parameter
          </Button>
        )
      }
    >
      {entries.length === 0 ? (
        <p class="caption">None. A parameter is a value that is asked for when a run starts.</p>
      ) : (
        <Table label="Parameters">
          <thead>
            <tr>
              <th>Name</th>
              <th>Default</th>
              <th class="wide-only">For this cell</th>
              <th>Range</th>
              {!readOnly && (
                <th>
                  <span class="visually-hidden">Actions</span>
                </th>
              )}
            </tr>
          </thead>
          <tbody>
            {entries.map(({ key, value }) => (
              <tr key={key}>
                <td>
                  <code>{key}</code>
                  <p class="muted small">{written(find(value, ['description']))}</p>
                </td>
                <td>{written(value.kind === 'object' ? find(value, ['default']) : value)}</td>
                <td class="wide-only muted">{valueOf(declared.find(({ name }) => name === key))}</td>
                <td>{rangeOf(value)}</td>
                {!readOnly && (
                  <td>
                    <div class="actions">
                      <Button
                        small
                        kind="quiet"
                        icon="edit"
                        aria-label={`Change ${key}`}
                        onClick={() => setEdited(key)}
                      />
                      <Button
                        small
                        kind="quiet"
                        icon="trash"
                        aria-label={`Delete ${key}`}
                        onClick={() => onChange(setMember(content.text, ['parameters', key], undefined))}
                      />
                    </div>
                  </td>
                )}
              </tr>
            ))}
          </tbody>
        </Table>
      )}
      {edited !== undefined && (
        <ParameterDialog name={edited} content={content} onApply={onChange} onClose={() => setEdited(undefined)} />
      )}
    </Card>
  );
}
