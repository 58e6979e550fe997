"""Running a bundle: its jobs, the folder that they are saved in, services and clusters."""

from runtime.run.jobs import run

__all__ = ["run"]
