"""From the store to numbers: fits, rates and costs. Nothing here makes a table or a plot."""
