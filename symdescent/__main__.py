from symdescent.cli import run

run()
