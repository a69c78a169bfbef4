import { Controller, Get, Inject, Param, ParseIntPipe, Post, Scope } from '@nestjs/common';
import { AccountsService } from './accounts.service.js';

/** Request-scoped, since a request's aspect selects it. The service stays a singleton. */
@Controller({ path: 'accounts/:owner', scope: Scope.REQUEST })
export class AccountsController {
  constructor(@Inject(AccountsService) private readonly accounts: AccountsService) {}

  @Get()
  balance(@Param('owner') owner: string): Promise<number | undefined> {
    return this.accounts.balance(owner);
  }

  @Post('pay/:to/:amount')
  pay(
    @Param('owner') owner: string,
    @Param('to') to: string,
    @Param('amount', ParseIntPipe) amount: number,
  ): Promise<void> {
    return this.accounts.pay(owner, to, amount);
  }
}
