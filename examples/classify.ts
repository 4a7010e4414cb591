// Classifies a photo with a MobileNet that was trained on ImageNet. The weights are downloaded on first use.
//   npx jiti examples/classify.ts photo.jpg [checkpoint]
import { readFile } from 'node:fs/promises';
import * as slim from 'slimts';

const [photo, checkpoint = 'mobilenet_v1_0.25_128'] = process.argv.slice(2);
if (!photo) throw new Error('Give the path of a photo.');
const size = 128;

const graph = new slim.Graph();
const { image, best, restore } = graph.build(() => {
  const image = slim.placeholder([size, size, 3]);
  const { logits } = slim.argScope(slim.nets.mobilenetV1ArgScope({ isTraining: false }), () =>
    slim.nets.mobilenetV1(slim.ops.expandDims(image, 0), { numClasses: 1001, depthMultiplier: 0.25 }),
  );
  const restore = slim.assignFromCheckpointFn(checkpoint, slim.getModelVariables());
  return { image, best: slim.ops.topK(slim.ops.softmax(logits), 5), restore };
});

// The weights expect the preprocessing that they were trained with, not raw pixels.
const pixels = await slim.decodeImage(await readFile(photo), { applyExif: true });
const input = slim.preprocessImage(pixels, { preprocessing: 'inception', size });

const { values, indices } = await slim.withSession(graph, {}, async (session) => {
  await restore(session);
  return session.run(best, { feeds: [[image, input]] });
});
const names = await slim.imagenetLabels(1001);
const probabilities = slim.toNumbers(values);
for (const [i, id] of slim.toNumbers(indices).entries()) console.log(`${names[id]}: ${probabilities[i].toFixed(3)}`);
