"""A run's folder, manifest, ledger, checkpoints, commit and progress.

The *ledger* has an *entry* for each input whose rows the run holds. When the run is extended:

- an entry is *missed* if no file that is found today has its content. Its file was then edited,
  renamed with changes, or taken away.
- it is *archived*, with the state `gone`, if no new file takes its place. Its rows stay.
- it is *doubled* if its rows stay although a new file has most of them again.
- a pair of documents is *displaced* if one of the two now pairs with another document.
"""
