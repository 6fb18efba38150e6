"""Filling and inspecting data folders, for the store's tests and its benchmark."""
import sqlite3
import subprocess
import tempfile
from contextlib import closing
from pathlib import Path

from product import BINARY, cellbench


def replay(series, data, rated_ah):
    with tempfile.NamedTemporaryFile("w", suffix=".csv") as capacities:
        print(f"test_time_s,capacity_ah\n0,{rated_ah}", file=capacities, flush=True)
        cellbench("replay", series, "--capacities", capacities.name, "--rated-ah", rated_ah, "--data", data)


def fill(data, sample_count):
    subprocess.run([Path(BINARY).parent / "tests/fill_store", data, str(sample_count)], check=True)


def query(data, sql, *values):
    with closing(sqlite3.connect(data / "cellbench.db", isolation_level=None)) as database:
        return database.execute(sql, values).fetchall()


def folder_bytes(data):
    return sum(path.stat().st_size for path in data.iterdir())
