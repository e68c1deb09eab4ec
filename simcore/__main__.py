from simcore._cli import main

main()
