"""The CycloneDX bill of materials of firmware_bridge/."""

import hashlib
import json
import uuid
from collections.abc import Mapping

from abr_edge.inference import library

_LICENCE = [{"license": {"id": "Apache-2.0"}}]


def bill_of_materials(packs: Mapping[str, bytes]) -> bytes:
    models = [_model(model, pack) for model, pack in packs.items()]
    component = {
        "type": "library",
        "bom-ref": "abr-edge",
        "name": "abr-edge",
        "version": library.version(),
        "description": "The C99 library. It contains no third-party code.",
        "licenses": _LICENCE,
    }
    identity = uuid.uuid5(uuid.NAMESPACE_OID, json.dumps([component, models]))
    document = {
        "bomFormat": "CycloneDX",
        "specVersion": "1.5",
        "serialNumber": identity.urn,
        "version": 1,
        "metadata": {"component": component},
        "components": models,
        "dependencies": [
            {"ref": "abr-edge", "dependsOn": [model["bom-ref"] for model in models]},
            *({"ref": model["bom-ref"], "dependsOn": []} for model in models),
        ],
    }
    return (json.dumps(document, indent=2) + "\n").encode()


def _model(model: str, pack: bytes) -> dict[str, object]:
    digest = hashlib.sha256(pack).hexdigest()
    return {
        "type": "machine-learning-model",
        "bom-ref": f"model-{model}",
        "name": f"models/{model}.abrpack",
        "version": digest[:12],
        "description": "The int8 weights of both networks. The model card lists the training "
        "data and its licences.",
        "hashes": [{"alg": "SHA-256", "content": digest}],
        "licenses": _LICENCE,
        "externalReferences": [
            {"type": "model-card", "url": f"../models/released/{model}/MODEL_CARD.md"}
        ],
    }
