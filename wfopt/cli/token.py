import click
@click.command("token")
def command(): pass
