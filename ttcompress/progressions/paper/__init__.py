"""The parameterized algorithms of Bliznets, Nederlof and Szilágyi."""
