"""Reads event folders with TensorBoard's own readers: {"dirs": [...]} gives what each would show."""
import io
import json
import sys

import numpy as np
from PIL import Image
from tensorboard.backend.event_processing import event_accumulator, plugin_event_accumulator


def read(folder):
    events = event_accumulator.EventAccumulator(folder, event_accumulator.STORE_EVERYTHING_SIZE_GUIDANCE).Reload()
    # This is the reader behind the web app, which hands each tag to a dashboard.
    served = plugin_event_accumulator.EventAccumulator(folder).Reload()
    tags = events.Tags()

    def histogram(event):
        return {'step': event.step, **{key: getattr(event.histogram_value, key) for key in
                                       ('min', 'max', 'num', 'sum', 'sum_squares', 'bucket', 'bucket_limit')}}

    def image(event):
        pixels = np.asarray(Image.open(io.BytesIO(event.encoded_image_string)))
        return {'step': event.step, 'width': event.width, 'height': event.height, 'pixels': pixels.ravel().tolist()}

    return {
        'scalars': {tag: [[e.step, e.value] for e in events.Scalars(tag)] for tag in tags['scalars']},
        'histograms': {tag: [histogram(e) for e in events.Histograms(tag)] for tag in tags['histograms']},
        'images': {tag: [image(e) for e in events.Images(tag)] for tag in tags['images']},
        'graph': [[node.name, node.op] for node in events.Graph().node] if tags['graph'] else None,
        'dashboards': {name: sorted(served.PluginTagToContent(name)) for name in served.ActivePlugins()},
        'servedSteps': {tag: [e.step for e in served.Tensors(tag)] for tag in served.Tags()['tensors']},
    }


with open(sys.argv[1]) as request, open(sys.argv[2], 'w') as answer:
    json.dump([read(folder) for folder in json.load(request)['dirs']], answer)
