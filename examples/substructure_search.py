"""Which molecules of a file hold a substructure? It needs RDKit.

python examples/substructure_search.py [SMILES_FILE]
"""

import sys
from pathlib import Path

from rdkit import Chem

import relbdd

path = sys.argv[1] if len(sys.argv) > 1 else str(Path(__file__).with_name("drugs.smi"))
molecules = [mol for mol in Chem.SmilesMolSupplier(path, delimiter=" \t") if mol is not None]
library = relbdd.Collection(molecules)  # Indexed once, for all the patterns below.

# Elements and bond types must agree. Conditions say the rest, where SMARTS would.
acid = Chem.MolFromSmiles("C(=O)O")
hits = {
    "benzene ring": library.containing("smiles:c1ccccc1"),
    "acid or ester": library.containing(acid),
    "acid": library.containing(acid, node_condition={2: "hydrogens == 1"}),
    "any ring of five": library.containing("cycle:5"),
}
for name, positions in hits.items():
    print(f"{name}:", *(Chem.MolToSmiles(molecules[k]) for k in positions[:5]))

rings = library.counts("smiles:c1ccccc1", distinct=True)
print("benzene rings in all:", sum(rings))

# A mapping takes the pattern's atom indices to the molecule's.
for k in hits["acid"][:1]:
    print("the first acid:", relbdd.find(acid, molecules[k], node_condition={2: "hydrogens == 1"}))
