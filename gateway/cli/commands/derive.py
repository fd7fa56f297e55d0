"""`gateway derive`: reading the text of deposited files now, rather than in the background."""

import click

from gateway.cli import kit


@click.command()
@click.argument("names", metavar="[RECORD]...", nargs=-1)
@click.option("--again", is_flag=True, help="Also the files that were read before.")
@click.option("--ocr", is_flag=True, help="Also do the OCR that waits for a job.")
def derive(names: tuple[str, ...], again: bool, ocr: bool) -> None:
    """Make the text of files searchable now.

    It lists those that cannot be read. With no RECORD it takes every record that has files.
    """
    from gateway.catalogue.identifiers import live_record
    from gateway.derivatives.ocr import is_available
    from gateway.records.full_text import make_searchable, read_scans

    gateway = kit.open_gateway(create=False)
    if ocr and not is_available(gateway):
        raise click.ClickException("OCR needs the package tesseract-ocr, and the setting ocr on.")
    ids = [live_record(gateway, name).id for name in names] or None
    problems = make_searchable(gateway, ids, again=again)
    if ocr:
        kit.say(f"Pages read by OCR: {read_scans(gateway):,}.")
        problems = make_searchable(gateway, ids)
    if problems:
        kit.print_table(("Record", "File", "Problem"), problems)
    kit.say(f"The text is searchable. Files with a problem: {len(problems):,}.")
    kit.finish("partial" if problems else "complete")


COMMANDS = [derive]
