"""Pickles {"labels", "data"} as a CIFAR-10 batch under each protocol and memory order, and gives them in base64."""
import base64
import json
import pickle
import sys

import numpy as np

with open(sys.argv[1]) as request:
    given = json.load(request)
batches = [
    {b'batch_label': b'training batch', b'labels': given['labels'], b'data': np.array(given['data'], np.uint8, order=order)}
    for order in 'CF'
]
pickles = [pickle.dumps(batch, protocol) for batch in batches for protocol in (2, 3, 4)]
with open(sys.argv[2], 'w') as answer:
    json.dump([base64.b64encode(item).decode() for item in pickles], answer)
