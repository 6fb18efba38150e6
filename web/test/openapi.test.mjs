// The document that the daemon serves, against the OpenAPI Initiative's own schema.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Validator } from '@seriousme/openapi-schema-validator';
import { startServe } from './daemon.mjs';

test('the OpenAPI document is valid, and the validator can tell', async (context) => {
  const daemon = await startServe();
  context.after(() => daemon.remove());
  const document = await daemon.api('/openapi.json');
  assert.deepEqual(await new Validator().validate(structuredClone(document)), { valid: true });
  const ids = Object.values(document.paths).flatMap(Object.values).map((operation) => operation.operationId);
  assert.equal(new Set(ids).size, ids.length);

  delete document.components.schemas.Run;
  assert.equal((await new Validator().validate(document)).valid, false);
});
