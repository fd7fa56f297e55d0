"""`gateway attributes`: the library's own fields, and their roles."""

import sys

import click

from gateway.cli import kit
from schemas import ROLES


def _labels(pairs: tuple[str, ...]) -> dict[str, str]:
    for pair in pairs:
        if "=" not in pair:
            raise click.UsageError(f"Write a label with its language, as in en={pair!r}.")
    return dict(pair.split("=", 1) for pair in pairs)


def _tell_changed(records: int) -> None:
    click.echo(f"{records} record{'s' * (records != 1)} changed.")


label_option = click.option(
    "--label", "labels", metavar="LANG=TEXT", multiple=True, help="Its label in a language."
)


@click.group()
def attributes() -> None:
    """List and change the library's attributes and roles."""


@attributes.command("list")
@kit.json_option
def list_(as_json: bool) -> None:
    """List the attributes as a tree."""
    from gateway.records.attributes import attribute_tree

    schema = kit.open_gateway(create=False).attributes
    tree = attribute_tree(schema)
    names = {attribute.id: attribute.name for attribute in schema}
    if as_json:
        kit.print_json(
            [
                {
                    "id": each.id,
                    "name": each.name,
                    "parent": names.get(each.parent or ""),
                    "role": each.role,
                    "speaks_as": schema.roles.get(each.id),
                    "labels": dict(each.labels),
                }
                for _, each in tree
            ]
        )
        return
    kit.print_table(
        ("NAME", "ROLE", "LABELS"),
        (
            (
                "· " * depth + each.name,
                each.role or f"({schema.roles.get(each.id, 'local')})",
                ", ".join(f"{lang}={label}" for lang, label in each.labels.items()),
            )
            for depth, each in tree
        ),
    )


@attributes.command()
@kit.json_option
def roles(as_json: bool) -> None:
    """List the roles, and the attribute that holds each one's values."""
    schema = kit.open_gateway(create=False).attributes
    rows = []
    for role in ROLES.values():
        attribute = schema.for_role(role.name)
        rows.append((role.name, role.element, attribute.name if attribute else None))
    if as_json:
        kit.print_json([dict(zip(("role", "element", "attribute"), r, strict=True)) for r in rows])
    else:
        kit.print_table(("ROLE", "ELEMENT", "FILED IN"), ((*r[:2], r[2] or "-") for r in rows))


@attributes.command()
@click.argument("name")
@click.option("--parent", metavar="ATTRIBUTE", help="The attribute to put it beneath.")
@click.option("--role", help="A role that no other attribute has.")
@label_option
def add(name: str, parent: str | None, role: str | None, labels: tuple[str, ...]) -> None:
    """Add an attribute. With no role it speaks with its parent's, or stays local."""
    from gateway.records.attributes import add_attribute

    gateway = kit.open_gateway()
    added = add_attribute(gateway, name, parent=parent, role=role, labels=_labels(labels))
    spoken = gateway.attributes.roles.get(added.id)
    click.echo(f"Added {added.name}, which {f'speaks as {spoken}' if spoken else 'is local'}.")


@attributes.command()
@click.argument("name")
@click.argument("new_name")
@label_option
def rename(name: str, new_name: str, labels: tuple[str, ...]) -> None:
    """Rename an attribute. No record changes."""
    from gateway.records.attributes import rename_attribute

    rename_attribute(kit.open_gateway(), name, new_name, _labels(labels))
    click.echo(f"Renamed {name} to {new_name}.")


@attributes.command()
@click.argument("name")
@click.argument("labels", metavar="LANG=TEXT...", nargs=-1, required=True)
def label(name: str, labels: tuple[str, ...]) -> None:
    """Set an attribute's labels. An empty text removes one."""
    from gateway.records.attributes import label_attribute

    label_attribute(kit.open_gateway(), name, _labels(labels))
    click.echo(f"Labelled {name}.")


@attributes.command()
@click.argument("name")
@click.option("--parent", metavar="ATTRIBUTE", help="The attribute to put it beneath.")
@click.option("--top", is_flag=True, help="Put it beneath none.")
def move(name: str, parent: str | None, top: bool) -> None:
    """Move an attribute within the tree."""
    from gateway.records.attributes import move_attribute

    if bool(parent) == top:
        raise click.UsageError("Give either --parent or --top.")
    _tell_changed(move_attribute(kit.open_gateway(), name, parent, actor=kit.actor()))


@attributes.command()
@click.argument("name")
@click.argument("role", required=False)
@click.option("--none", is_flag=True, help="Leave it with no role of its own.")
@click.option("--take", is_flag=True, help="Take the role from the attribute that has it.")
def role(name: str, role: str | None, none: bool, take: bool) -> None:
    """Assign a role to an attribute."""
    from gateway.records.attributes import assign_role

    if bool(role) == none:
        raise click.UsageError("Give either a ROLE or --none.")
    _tell_changed(assign_role(kit.open_gateway(), name, role, take=take, actor=kit.actor()))
    kit.say("Stored values stay in their attributes. `gateway remap` files them by the new roles.")


@attributes.command()
@click.argument("name")
@click.option("--into", metavar="ATTRIBUTE", help="Move its values to this attribute.")
@click.option("--discard", is_flag=True, help="Drop its values.")
def remove(name: str, into: str | None, discard: bool) -> None:
    """Remove an attribute. If it holds values, you are asked where they go."""
    from gateway.records.attributes import AttributeInUseError, remove_attribute

    if into and discard:
        raise click.UsageError("Give --into or --discard, not both.")
    gateway = kit.open_gateway()
    removed = gateway.attributes.find(name)
    try:
        changed = remove_attribute(gateway, name, into=into, discard=discard, actor=kit.actor())
    except AttributeInUseError as error:
        if not sys.stdin.isatty():
            raise
        question = f"{name} holds values in {error.records} of the records. Move them to"
        into = click.prompt(f"{question} (an attribute, or - to drop them)", err=True)
        into = None if into == "-" else into
        changed = remove_attribute(gateway, name, into=into, discard=not into, actor=kit.actor())
    _tell_changed(changed)
    if removed and removed.role:
        heir = gateway.attributes.for_role(removed.role)
        fate = f"go to {heir.name}" if heir else "are not kept"
        kit.say(f"From now on, values mapped to the role {removed.role} {fate}.")


COMMANDS = [attributes]
