"""How a run tells its caller how far it has come."""

HISTORIES = "Time histories"  # the stage of the engine


class Progress:
    """This one shows nothing."""

    def start(self, total: int, stage: str) -> None:
        """A stage begins, which has that many steps."""

    def advance(self, steps: int) -> None:
        pass
