// Reads an unpacked archive with the npm package ro-crate. It is given its own copy of the context, so that it fetches nothing.
const assert = require('node:assert');
const fs = require('node:fs');
const path = require('node:path');
const { ROCrate, Validator } = require('ro-crate');

const folder = process.argv[2];
const metadata = JSON.parse(fs.readFileSync(path.join(folder, 'ro-crate-metadata.json'), 'utf8'));
assert.strictEqual(metadata['@context'][0], 'https://w3id.org/ro/crate/1.1/context');
const text = JSON.stringify({ ...metadata, '@context': require('./node_modules/ro-crate/lib/context.json')['@context'] });
const files = fs.readdirSync(folder, { recursive: true }).filter(file => fs.statSync(path.join(folder, file)).isFile());

const validator = new Validator();
validator.parseJSON(text);
validator.rootDataEntity();
validator.checkFiles(Object.fromEntries(files.map(file => [encodeURI(file), { exists: true }])));
assert.deepStrictEqual(validator.results.filter(result => ['error', 'warning'].includes(result.status)), []);

// sha256 is a term of the profile's own context.
const crate = new ROCrate(JSON.parse(text), { array: true, link: true });
const terms = metadata['@graph'].flatMap(entity => Object.keys(entity).concat(entity['@type']));
assert.deepStrictEqual(terms.filter(term => !term.startsWith('@') && term !== 'sha256' && !crate.resolveTerm(term)), []);

const root = crate.rootDataset;
const [workflow] = root.mainEntity;
const [run] = root.mentions;
assert(root.conformsTo.some(profile => profile.name[0] === 'Workflow Run Crate'));
assert(workflow['@type'].includes('ComputationalWorkflow') && workflow.programmingLanguage[0]['@type'].includes('ComputerLanguage'));
assert(run['@type'].includes('CreateAction') && run.instrument[0]['@id'] === workflow['@id']);
assert(run.result.length > 0 && run.result.every(file => file.exampleOfWork[0]['@type'].includes('FormalParameter')));
console.log(`ro-crate reads '${root.name[0]}': ${root.hasPart.length} files, ${run.result.length} of them results.`);
