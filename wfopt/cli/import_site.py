import click
@click.command("import_site")
def command(): pass
