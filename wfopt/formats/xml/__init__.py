"""The parts of scenario XML, each with its reader beside its writer."""
