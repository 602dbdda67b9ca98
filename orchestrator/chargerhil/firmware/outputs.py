"""The pins that a product's firmware drives."""

from chargerhil.files.product import ProductFile


def on_levels(product: ProductFile) -> dict[str, bool]:
    """Each watched pin, divider switch and latch, with the level that means on."""
    watched = (product.wiring[name] for name in product.watched)
    switches = [*(wire.enable for wire in product.wiring.values()), product.latch, *watched]
    spellings = {name.upper(): name for name in product.pins}
    return {spellings[each.pin.upper()]: each.active == "high" for each in switches if each}
