"""Places a network's tensors in one block of memory, reusing the space of those that are done."""

from dataclasses import dataclass

from abr_edge_export.graph import INPUT, Graph

_ALIGNMENT = 64  # a cache line, and the widest vector that a kernel stores
_OVERREAD = 3  # kernels read whole groups of four bytes


@dataclass
class _Buffer:
    size: int
    born: int
    last_read: int
    before: int = 0  # room for the padding of the convolutions that read it
    after: int = 0
    place: int = 0


def plan_arena(graph: Graph) -> tuple[dict[str, int], int]:
    """Each tensor's place, and the arena's size."""
    buffers = _lifetimes(graph)
    placed: list[_Buffer] = []
    for buffer in sorted({id(b): b for b in buffers.values()}.values(), key=lambda b: -b.size):
        rivals = [b for b in placed if b.born <= buffer.last_read and buffer.born <= b.last_read]
        buffer.place = _aligned(buffer.before)
        for rival in sorted(rivals, key=lambda b: b.place):
            if buffer.place + buffer.size + buffer.after <= rival.place - rival.before:
                break
            free = rival.place + rival.size + rival.after
            buffer.place = max(buffer.place, _aligned(free + buffer.before))
        placed.append(buffer)
    size = _aligned(max(b.place + b.size + b.after for b in placed) + _OVERREAD)
    return {name: buffer.place for name, buffer in buffers.items()}, size


def _aligned(place: int) -> int:
    return place + -place % _ALIGNMENT


def _lifetimes(graph: Graph) -> dict[str, _Buffer]:
    shapes = graph.shapes
    buffers = {INPUT: _Buffer(graph.input_shape[0] * graph.input_shape[1], -1, -1)}
    for step, node in enumerate(graph.nodes):
        for name in node.inputs:
            source, channels = buffers[name], shapes[name][1]
            source.last_read = step
            source.before = max(source.before, node.padding[0] * channels)
            source.after = max(source.after, node.padding[1] * channels)
        own = _Buffer(node.shape[0] * node.shape[1], step, step)
        buffers[node.name] = buffers[node.inputs[0]] if node.operator == "reshape" else own
    for name in graph.outputs.values():
        buffers[name].last_read = len(graph.nodes)
    return buffers
