import click
@click.command("compete")
def command(): pass
