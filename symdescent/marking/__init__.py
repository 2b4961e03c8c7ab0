"""Reading and marking hand work.

bytes ─decoding→ lines ─lines, tables→ statements ─assignment→ the problem and the claims
claims ─labels→ quantities ─marker→ marks, by comparing values across `world`s
"""
