// Usage: node openapi.mjs OUTFILE. Turns contract/ into the OpenAPI document, to which the daemon adds each role.
import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { createGenerator } from 'ts-json-schema-generator';

const root = dirname(fileURLToPath(import.meta.url));
const generator = createGenerator({ path: join(root, 'contract/*.ts'), skipTypeCheck: true, topRef: false });
const { properties: routes, definitions } = generator.createSchema('Routes');
definitions.Problem = generator.createSchema('Problem');
Object.assign(definitions, definitions.Problem.definitions);

const nameOf = (reference) => decodeURIComponent(reference.split('/').at(-1));
const resolved = (schema) => (schema.$ref ? resolved(definitions[nameOf(schema.$ref)]) : schema);
const schemas = {};

/** Copies a schema, and with it into `schemas` the named ones that it needs. */
function published(node) {
  if (Array.isArray(node)) return node.map(published);
  if (typeof node !== 'object' || node === null) return node;
  const { $ref, ...rest } = node;
  // A later release may add fields, so a client must not refuse those that it does not know.
  if (rest.additionalProperties === false) delete rest.additionalProperties;
  delete rest.$schema;
  delete rest.definitions;
  // JSON Schema 2020-12 has another word for a tuple.
  if (Array.isArray(rest.items)) [rest.prefixItems, rest.items] = [rest.items, false];
  const copy = Object.fromEntries(Object.entries(rest).map(([key, value]) => [key, published(value)]));
  if ($ref === undefined) return copy;
  const name = nameOf($ref);
  if (!/^\w+$/.test(name) || name === 'Integer') return { ...published(definitions[name]), ...copy };
  if (!(name in schemas)) {
    schemas[name] = {};
    schemas[name] = published(definitions[name]);
  }
  return { $ref: `#/components/schemas/${name}`, ...copy };
}

function parametersOf(path, { query, idempotent }) {
  const parameters = [...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => ({
    name,
    in: 'path',
    required: true,
    schema: { type: 'string' },
  }));
  const { properties = {}, required = [] } = query ? resolved(query) : {};
  for (const [name, { description, ...schema }] of Object.entries(properties)) {
    parameters.push({ name, in: 'query', description, required: required.includes(name), schema: published(schema) });
  }
  if (idempotent)
    parameters.push({ name: 'Idempotency-Key', in: 'header', schema: { type: 'string', maxLength: 200 } });
  return parameters;
}

function contentOf(route, { reply, download, events }) {
  if (reply) return { 'application/json': { schema: published(reply) } };
  if (download) return { [download.const]: {} };
  if (events) return { 'text/event-stream': { 'x-events': published(events.properties) } };
  throw new Error(`${route} needs a reply, a download or events`);
}

const paths = {};
for (const [route, entry] of Object.entries(routes)) {
  const [method, path] = route.split(' ');
  const shape = resolved(entry).properties;
  if (!entry.description) throw new Error(`${route} needs a doc comment`);
  const [summary, ...more] = entry.description.replaceAll('\n', ' ').split(/(?<=\.) /);
  const body = shape.upload
    ? { 'application/octet-stream': {} }
    : shape.body && { 'application/json': { schema: published(shape.body) } };
  (paths[path] ??= {})[method.toLowerCase()] = {
    operationId: route.toLowerCase().replace(/\W+/g, '_').replace(/_$/, ''),
    summary: summary.replace(/\.$/, ''),
    description: more.join(' ') || undefined,
    parameters: parametersOf(path, shape),
    requestBody: body && { content: body },
    responses: {
      [shape.status?.const ?? 200]: { description: 'Success', content: contentOf(route, shape) },
      default: { $ref: '#/components/responses/Problem' },
    },
  };
}

const problem = { 'application/problem+json': { schema: published({ $ref: 'Problem' }) } };
const document = {
  openapi: '3.1.0',
  info: { title: 'cellbench', version: '', description: 'Each operation names the least role for it in `x-role`.' },
  servers: [{ url: '/api/v1' }],
  security: [{ token: [] }],
  paths,
  components: {
    securitySchemes: { token: { type: 'http', scheme: 'bearer' } },
    responses: { Problem: { description: 'Refused or failed', content: problem } },
    schemas,
  },
};
await mkdir(dirname(process.argv[2]), { recursive: true });
await writeFile(process.argv[2], JSON.stringify(document));
