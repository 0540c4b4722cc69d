"""Editing the flows of a YAML or JSON file as text, so that all else stays."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import reduce
from typing import Any

import yaml

from waterplug import Edit, InputFile
from waterplug import formats as kit

from .splicing import TreeText, end, start
from .writing import Keys, json_value, yaml_lines

_ENDS = ("from", "to")


def edited_tree(file: InputFile, edit: Edit, as_json: bool) -> bytes:
    plan, root = _Plan(edit), edit.document.state.node
    # Each round frees one layer of aliases, or makes inherited keys the connection's own.
    while splices := list(_unshared(file, root, plan)):
        file = InputFile(file.path, file.encode(kit.spliced(file.text, splices)))
        root = kit.read_yaml(file).state.node
    return file.encode(kit.spliced(file.text, _TreeEditor(file, as_json).splices(root, plan)))


class _Plan:
    """By their keys: the ``values`` to set, and the rows that ``lists`` lose and gain."""

    def __init__(self, edit: Edit) -> None:
        self.data = edit.document.data
        self.values: dict[Keys, Any] = {}
        self.lists: dict[Keys, tuple[tuple[int, ...], Sequence[dict[str, Any]]]] = {}
        for name, scenario in edit.added_scenarios.items():
            self._set(("scenarios", name), dict(scenario))
        self._build(edit.built)
        self._take(("connections",), edit)
        for name, own in edit.scenarios.items():
            self._take(("scenarios", name, "connections"), own)

    def _take(self, keys: Keys, edit: Edit) -> None:
        self.values |= {(*keys, n, "flow"): flow for n, flow in edit.rerated.items()}
        for n, stated in edit.restated.items():
            self.values |= {(*keys, n, "concentration", k): value for k, value in stated.items()}
        self.values |= {(*keys, n, "locked"): locked for n, locked in edit.relocked.items()}
        self._change_list(keys, edit.removed, edit.added)

    def _build(self, pairs: Sequence[tuple[str, str]]) -> None:
        rows = self.data["pipes"] if self._is_filled(("pipes",)) else ()
        known = {(row["from"], row["to"]): n for n, row in enumerate(rows)}
        self.values |= {("pipes", known[pair], "built"): True for pair in pairs if pair in known}
        new = [{"from": a, "to": b, "built": True} for a, b in pairs if (a, b) not in known]
        self._change_list(("pipes",), (), new)

    def _change_list(
        self, keys: Keys, removed: tuple[int, ...], added: Sequence[dict[str, Any]]
    ) -> None:
        if (removed or added) and self._is_filled(keys):
            self.lists[keys] = removed, added
        elif added:
            self._set(keys, list(added))

    def _is_filled(self, keys: Keys) -> bool:
        part: Any = self.data
        for key in keys:
            part = part.get(key) if isinstance(part, dict) else None
        return bool(part) and isinstance(part, dict | list)

    def _set(self, keys: Keys, value: Any) -> None:
        """What would hold the value is set along with it, if the file has that empty or not."""
        depth = next(n for n in range(1, len(keys) + 1) if not self._is_filled(keys[:n]))
        holder: dict[Any, Any] = self.values
        *outer, last = keys[:depth], *keys[depth:]
        for key in outer:
            holder = holder.setdefault(key, {})
        holder[last] = value


def _child(node: Any, key: str | int) -> Any:
    if isinstance(key, int):
        return node.value[key]
    return next((value for name, value in node.value if name.value == key), None)


def _walk(node: Any, holder: Any = None) -> Iterator[tuple[Any, Any]]:
    """Every node, with the map that merges it, if one does."""
    yield node, holder
    if isinstance(node, yaml.SequenceNode):
        for item in node.value:
            yield from _walk(item, holder)
    elif isinstance(node, yaml.MappingNode):
        for key, value in node.value:
            yield from _walk(key)
            is_merge = key.value == "<<" and not key.style
            yield from _walk(value, node if is_merge else None)


def _unshared(file: InputFile, root: Any, plan: _Plan) -> Iterator[kit.Splice]:
    """Spell out each alias through which a change would reach further than it should."""
    if "*" not in file.text and "<<" not in file.text:
        return

    def spelled(node: Any, *keys: str | int) -> str:
        data = kit.Tree(file, node).data()
        for key in keys:
            data = data[key]
        return kit.inline_value(_with_numbers(data), as_json=False)

    in_the_way: dict[int, Any] = {}
    inherited: dict[tuple[int, str | int], kit.Splice] = {}
    changed: dict[int, set[str | int]] = {}  # for each node, the keys under which it changes
    gone = [(*keys, n) for keys, (removed, _) in plan.lists.items() for n in removed]
    for keys in [*plan.values, *gone, *plan.lists]:
        node = root
        for key in keys:
            changed.setdefault(id(node), set()).add(key)
            if (child := _child(node, key)) is None:
                if key in kit.Tree(file, node).data():
                    entry = f"{kit.inline_value(key, False)}: {spelled(node, key)}"
                    inherited[id(node), key] = TreeText(file).new_entry(node, entry)
                break
            if (node := child).id == "alias":
                in_the_way[id(node)] = node
                break
        else:
            for part, _ in _walk(node) if keys not in plan.lists else [(node, None)]:
                changed.setdefault(id(part), set()).add("<<")
    yield from inherited.values()
    for node, holder in _walk(root):
        if node.id == "alias":
            keys_changed = changed.get(id(node.value), set())
            overridden = {key.value for key, _ in holder.value} - {"<<"} if holder else set()
            if id(node) in in_the_way or keys_changed - overridden:
                yield kit.Splice(start(node), end(node), spelled(node))


def _with_numbers(data: Any, key: str = "") -> Any:
    """Text back to numbers and truths, wherever writing those gives the same text."""
    if isinstance(data, dict):
        return {name: _with_numbers(item, name) for name, item in data.items()}
    if isinstance(data, list):
        return [_with_numbers(item, key) for item in data]
    if key in ("locked", "built") and data in ("true", "false"):
        return data == "true"
    number = None if key in _ENDS or data is None else kit.parse_number(data)
    return number if number is not None and kit.format_number(number) == data else data


class _TreeEditor:
    """Writes changed flows, and new connections in the layout of the old ones."""

    def __init__(self, file: InputFile, as_json: bool) -> None:
        self.text, self.as_json = TreeText(file), as_json

    def splices(self, root: Any, plan: _Plan) -> list[kit.Splice]:
        """Where several add at one place, what is deepest comes first, and a new key last."""
        splices: list[kit.Splice] = []
        for keys in sorted(
            [*plan.values, *plan.lists], key=lambda k: (-len(k), reduce(_child, k, root) is None)
        ):
            holder = reduce(_child, keys[:-1], root)
            if keys in plan.lists:
                splices += self._rows(holder, keys[-1], *plan.lists[keys])
            else:
                splices += self._put(holder, keys, plan.values[keys])
        return splices

    def _rows(
        self, holder: Any, name: str | int, removed: tuple[int, ...], new: Sequence[dict[str, Any]]
    ) -> Iterator[kit.Splice]:
        text, rows = self.text, _child(holder, name)
        model = next(filter(self._is_model, reversed(rows.value)), None)
        added = [self._row(row, model) for row in new]
        if rows.flow_style:
            yield from text.flow_items(rows, set(removed), added)
            return
        key = next(key for key, value in holder.value if value is rows)
        yield from text.block_items(key, rows, set(removed), added, model)

    def _is_model(self, row: Any) -> bool:
        """Whether a connection is plain enough to lend its layout to new ones."""
        return (
            isinstance(row, yaml.MappingNode)
            and sorted(str(key.value) for key, _ in row.value) == ["flow", "from", "to"]
            and not re.search(r"[#&*!|>]", self.text.of(row))
        )

    def _row(self, row: dict[str, Any], model: Any) -> str:
        if model is not None and "locked" in row and not model.flow_style:
            plain = self._row({key: row[key] for key in row if key != "locked"}, model)
            return f"{plain}{self.text.line_end}{' ' * model.start_mark.column}locked: true"
        if model is None or "locked" in row:
            return kit.inline_value(row, self.as_json)
        first = start(model)
        splices = []
        for key, node in model.value:
            value = kit.inline_value(row[key.value], self.as_json or node.style == '"')
            splices.append(kit.Splice(start(node) - first, end(node) - first, value))
        return kit.spliced(self.text.of(model), splices)

    def _put(self, holder: Any, keys: Keys, value: Any) -> Iterator[kit.Splice]:
        """Set a key of a map, in the place of its value or else at the end."""
        text, old = self.text, _child(holder, keys[-1])
        label, own = kit.inline_value(keys[-1], self.as_json), holder.value[-1][0]
        indent = text.indent_of(own) if holder.flow_style else " " * own.start_mark.column
        if not holder.flow_style:
            entry = "\n".join(yaml_lines(keys, value))
        elif indent and self.as_json:
            entry = f"{label}: {json_value(keys, value, indent[: len(indent) // len(keys)])}"
        else:
            entry = f"{label}: {kit.inline_value(value, self.as_json)}"
        entry = entry.replace("\n", text.line_end + indent)
        spelled = entry[len(label) + 1 :]
        if old is None:
            yield text.new_entry(holder, entry)
        elif not isinstance(value, dict | list):
            yield kit.Splice(start(old), end(old), spelled.strip())
        else:  # a comment beside the empty value stays on its line
            key = next(key for key, each in holder.value if each is old)
            after_colon = text.text.index(":", end(key)) + 1
            gap = text.text[after_colon : start(old)]
            yield kit.Splice(after_colon + len(gap.rstrip()), max(end(old), after_colon))
            at = text.end_of_line(end(old)) if spelled[0] in "\r\n" else max(end(old), after_colon)
            yield kit.Splice(at, at, spelled)
