"""Compares patr's answers with PC-PATR's and NLTK's, on random grammars and on given ones."""
