"""The logits of the hub's ResNets in their own frameworks. Needs torch, torchvision, timm and transformers.

The input names photos. Each model is run on them through its own preprocessing, and on a fixed wave of numbers.
"""
import json
import sys

import timm
import torch
from PIL import Image
from transformers import AutoImageProcessor, ResNetForImageClassification

photos = [Image.open(path).convert('RGB') for path in json.load(open(sys.argv[1]))['photos']]
wave = torch.sin(torch.arange(224 * 224 * 3, dtype=torch.float64) / 100).float()
wave = wave.reshape(1, 224, 224, 3).permute(0, 3, 1, 2)
answer = {}
with torch.no_grad():
    for name in ('timm/resnet18.a1_in1k', 'timm/resnet50.a1_in1k'):
        model = timm.create_model(f'hf_hub:{name}', pretrained=True).eval()
        prepare = timm.data.create_transform(**timm.data.resolve_model_data_config(model))
        answer[name] = model(torch.cat([wave, torch.stack([prepare(photo) for photo in photos])])).tolist()
    name = 'microsoft/resnet-50'
    pixels = AutoImageProcessor.from_pretrained(name, use_fast=False)(photos, return_tensors='pt').pixel_values
    answer[name] = ResNetForImageClassification.from_pretrained(name).eval()(torch.cat([wave, pixels])).logits.tolist()
json.dump(answer, open(sys.argv[2], 'w'))
