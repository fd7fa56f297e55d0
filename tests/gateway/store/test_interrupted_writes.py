import pytest
from sqlalchemy import event

from tests.gateway.stocking import on_both_databases


@on_both_databases
def test_ctrl_c_within_a_statement_gives_up_the_turn_to_write(gateway):
    """The traceback is kept, as it is while a run is logged as failed, and with it the cursor."""
    database = gateway.store.database

    def interrupt(cursor, statement, parameters, context):
        cursor.execute(statement, parameters)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught, database.writing():
        gateway.store.documents.put("note", "", "half done")
        event.listen(database.engine, "do_execute", interrupt)
        database.fetch("SELECT * FROM documents")
    event.remove(database.engine, "do_execute", interrupt)
    with database.writing(wait_ms=2000):
        assert gateway.store.documents.get("note") is None
    assert caught.tb
