// What can be done with any version of a protocol.
import type { LibraryProtocol } from '../../../contract/protocols';
import { Button, LinkButton } from '../../components/Button';
import { href } from '../../hooks/useRoute';
import { saveFile } from '../../saveFile';
import { type Content, copyOf, nameIn, openAsNew, withPlainLineEnds } from './drafts';

export const startHref = ({ id, version }: Pick<LibraryProtocol, 'id' | 'version'>) =>
  href('new', null, { protocol: id, version });

function download(text: string, suffix: string) {
  const stem = nameIn(text)
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, '-')
    .replace(/^-|-$/g, '')
    .slice(0, 80);
  saveFile(new Blob([text], { type: 'application/json' }), `${stem || 'protocol'}${suffix}.json`);
}

export function DownloadButton({ content, version, small }: { content: Content; version?: number; small?: boolean }) {
  return (
    <Button small={small} icon="download" onClick={() => download(content.text, version ? `-v${version}` : '')}>
      Download
    </Button>
  );
}

export function DuplicateButton({ content: { text, attachments }, small }: { content: Content; small?: boolean }) {
  const duplicate = () =>
    openAsNew({ ...copyOf({ text: withPlainLineEnds(text), attachments }), note: `Copied from ${nameIn(text)}` });
  return (
    <Button small={small} icon="copy" needs="operator" onClick={duplicate}>
      Duplicate
    </Button>
  );
}

export function StartLink({
  protocol,
  ...look
}: {
  protocol: Pick<LibraryProtocol, 'id' | 'version'>;
  small?: boolean;
  kind?: 'primary';
}) {
  return (
    <LinkButton {...look} icon="play" href={startHref(protocol)}>
      Dry-run or start
    </LinkButton>
  );
}
