import click
@click.command("sweep")
def command(): pass
